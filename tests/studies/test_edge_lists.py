"""Edge lists, as the libraries themselves write them."""

import networkx
import numpy as np
import pandas
import pytest

import qsat2

EDGES = [(0, 3), (0, 1), (3, 1), (1, 12)]
NAMED = pandas.DataFrame(EDGES, columns=["source", "target"])


def instance(graph):
    return qsat2.generate("integer", graph=graph).to_text()


def weighted():
    graph = networkx.DiGraph()
    graph.add_edges_from(EDGES, weight=0.5, label="a, b")
    return graph


WRITERS = {
    "pandas": NAMED.to_csv,
    "pandas, no index": lambda path: NAMED.to_csv(path, index=False),
    "pandas, no names": pandas.DataFrame(EDGES).to_csv,
    "pandas, tabs": lambda path: NAMED.to_csv(path, sep="\t"),
    "pandas, tabs and no names": lambda path: pandas.DataFrame(EDGES).to_csv(path, sep="\t"),
    "pandas, spaces": lambda path: NAMED.to_csv(path, sep=" "),
    "pandas, floats": lambda path: NAMED.astype(float).to_csv(path, sep=";", decimal=","),
    "pandas, saved twice": lambda path: NAMED.assign(**{"Unnamed: 0": 7}).to_csv(path),
    "pandas, other order": lambda path: NAMED[["target", "source"]].to_csv(path, index=False),
    "quotes and spaces": lambda path: NAMED.set_axis(["Qubit A", "Qubit B"], axis=1).to_csv(path, quoting=1),
    "spreadsheet": lambda path: path.write_bytes(
        "sep=;\r\nVon;Nach;\r\n0;3;\r\n;;\r\n0;1\r\n3;1\r\n1;12".encode("utf-16")
    ),
    "numpy": lambda path: np.savetxt(path, EDGES),
    "numpy, commas": lambda path: np.savetxt(path, EDGES, "%.2f", ",", header="u,v"),
    "numpy, printed": lambda path: path.write_text(str(np.array(EDGES))),
    "printed pairs": lambda path: path.write_text("\n".join(map(str, EDGES))),
    "networkx": lambda path: networkx.write_edgelist(networkx.DiGraph(EDGES), path),
    "networkx, commas": lambda path: networkx.write_edgelist(networkx.DiGraph(EDGES), path, delimiter=","),
}
WRITERS_OF_WEIGHTS = {
    "networkx": lambda path: networkx.write_edgelist(weighted(), path),
    "networkx, a column": lambda path: networkx.write_weighted_edgelist(weighted(), path),
    "pandas": lambda path: networkx.to_pandas_edgelist(weighted()).to_csv(path),
    "numpy": lambda path: np.savetxt(path, np.c_[EDGES, [2] * 4]),
    "typed": lambda path: path.write_text("J,site1,site2\n" + "".join(f"-1,{u},{v}\n" for u, v in EDGES)),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_writers(tmp_path, writer):
    WRITERS[writer](tmp_path / "edges")
    assert instance(tmp_path / "edges") == instance(EDGES)


@pytest.mark.parametrize("writer", WRITERS_OF_WEIGHTS)
def test_weights_are_not_dropped_silently(tmp_path, writer):
    WRITERS_OF_WEIGHTS[writer](tmp_path / "edges")
    with pytest.warns(qsat2.InputWarning, match="only the two qubits"):
        assert instance(tmp_path / "edges") == instance(EDGES)


def test_a_lattice_with_coordinates(tmp_path):
    lattice = networkx.grid_2d_graph(2, 11)
    networkx.write_edgelist(lattice, tmp_path / "edges")
    networkx.to_pandas_edgelist(lattice).to_csv(tmp_path / "frame")
    assert instance(tmp_path / "edges") == instance(tmp_path / "frame") == instance(lattice)


def test_objects():
    assert {instance(graph) for graph in (NAMED, pandas.DataFrame(EDGES), np.array(EDGES, float))} == {instance(EDGES)}
    for graph in ([(0, 1.5)], [(0, np.nan)], qsat2.Instance(2), 7):
        with pytest.raises(qsat2.InputError):
            instance(graph)


def test_column_numbers_that_look_like_an_edge(tmp_path):
    pandas.DataFrame(EDGES).to_csv(tmp_path / "edges", index=False)
    with pytest.warns(qsat2.InputWarning, match="pandas"):
        instance(tmp_path / "edges")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,0,3\n1,0,1\n", ":1: .*number the rows"),
        ("0 1 2 3\n1 2 3 4\n", "transpose"),
        ("0 1 2\n0 3\n1 2 3 4\n", ":3: expected 3 values"),
        ("0 1 2\n1 2\n2\n", "number the rows|expected 3 values"),
        ("a,b,c\n0,1,2\n", "'source' and 'target'"),
        ("0 1\n1 2.5\n", ":2: .*whole number"),
        ("0;1\n1;1.000\n", ":2: .*two readings"),
        ("0,1\n,2\n", ":2: .*whole number"),
        ("0 x\n1 2\n", ":1: .*whole number"),
        ("ann bob\nbob cy\n", "convert_node_labels"),
        ("0 1\n2 2\n", ":2: .*repeated"),
        ("0 1e400\n", "limit"),
        ("source,target\n", "no edge"),
        ("p cnf 2 1\n1 2 0\n", "qsat2 solve"),
    ],
)
def test_what_is_refused(tmp_path, text, cause):
    (tmp_path / "edges").write_text(text)
    with pytest.raises(qsat2.InputError, match=cause):
        instance(tmp_path / "edges")


@pytest.mark.parametrize("row", ["#DIV/0!,1", "#N/A;1", '"#REF!",1', "####,1", "3,4,#VALUE!"])
def test_a_spreadsheets_error_is_not_a_comment(tmp_path, row):
    (tmp_path / "edges.csv").write_text(f"source,target\n# no #N/A here\n{row}\n1,2\n")
    with pytest.raises(qsat2.InputError, match=r"edges\.csv:3: .*spreadsheet"):
        qsat2.generate("ferromagnet", graph=tmp_path / "edges.csv")


def test_a_title_above_the_header(tmp_path):
    (tmp_path / "edges.csv").write_text("My lattice,\n,\nsecond try,\nTarget,Source\n1,0\n2,1\n")
    read = qsat2.generate("ferromagnet", graph=tmp_path / "edges.csv")
    assert read.to_text() == qsat2.generate("ferromagnet", 3, graph="chain").to_text()
