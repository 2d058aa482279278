"""Instance and result files, as people really save them."""

import bz2
import gzip
import json
import lzma
import os
import random
import warnings
from pathlib import Path

import numpy as np
import pytest
import sympy

import oracle
import qsat2
import samples

EXAMPLES = Path(__file__).parents[1] / "examples"
QSAT = "# Schrödinger… à la carte\nqubits 3\nforbid 0 1 : 0, 1, -1, 0\nallow 2 : 1, sqrt(2)*i\n"
CNF = "c Schrödinger… à la carte\np cnf 3 2\n1 -2 0\n-3 0\n"
PAULIS = "# Schrödinger… à la carte\n-4/5 [X0 X1] +\n-1/5 [Z1]\n"

SAVED = {
    "utf-8 mark": lambda t: t.encode("utf-8-sig"),
    "utf-16": lambda t: t.encode("utf-16"),
    "utf-16 big-endian, no mark": lambda t: t.encode("utf-16-be"),
    "utf-16 little-endian, no mark": lambda t: t.encode("utf-16-le"),
    "utf-32": lambda t: t.encode("utf-32"),
    "windows-1252": lambda t: t.encode("cp1252"),
    "mac roman": lambda t: t.encode("mac_roman"),
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "line separators": lambda t: t.replace("\n", "\u2028").encode(),
    "no last line end": lambda t: t.rstrip().encode(),
    "blank lines": lambda t: ("\n \n" + t.replace("\n", " \n\t\n  ")).encode(),
    "tabs": lambda t: t.replace(" ", "\t").encode(),
    "no-break spaces": lambda t: t.replace(" ", "\xa0").encode(),
    "no-break spaces in a code page": lambda t: t.replace(" ", "\xa0").encode("cp1252"),
    "upper case": lambda t: t.upper().encode(),
    "lower case": lambda t: t.lower().encode(),
    "minus sign": lambda t: t.replace("-", "\u2212").encode(),
    "gzip": lambda t: gzip.compress(t.encode()),
    "xz": lambda t: lzma.compress(t.encode("utf-16")),
    "bzip2": lambda t: bz2.compress(t.encode()),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("text", [QSAT, CNF, PAULIS], ids=["qsat", "cnf", "paulis"])
def test_however_it_was_saved(text, form, tmp_path):
    def read(data):
        (tmp_path / "file").write_bytes(data)
        path = tmp_path / "file"
        return (qsat2.Hamiltonian.read(path).to_instance() if text is PAULIS else qsat2.read(path)).to_text()

    assert read(SAVED[form](text)) == read(text.encode())


@pytest.mark.parametrize("form", [form for form in SAVED if "case" not in form])
def test_results_however_they_were_saved(form, tmp_path):
    instance = qsat2.parse(QSAT)
    text = qsat2.solve(instance).to_json()
    (tmp_path / "result").write_bytes(SAVED[form](text))
    assert qsat2.Result.read(tmp_path / "result").to_json() == text


@pytest.mark.parametrize(
    ("entry", "value"),
    [
        ("i", 1j),
        ("I", 1j),
        ("j", 1j),
        ("2i", 2j),
        ("2.5J", 2.5j),
        ("(0.5+0.5j)", 0.5 + 0.5j),
        ("2**3", 8),
        ("√2", 2**0.5),
        ("1/√2", 0.5**0.5),
        ("2√2", 8**0.5),
        ("i√3/2", 0.75**0.5 * 1j),
        ("√(1+3)", 2),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("2^3^2", 512),
        ("2^(1/2)", 2**0.5),
        ("1E-2", 0.01),
        (".5", 0.5),
        ("5.", 5),
        ("+007", 7),
        ("1 - -1", 2),
        ("2×3", 6),
        ("6/2/3", 1),
        ("(1/2)i", 0.5j),
        ("SQRT(-4)", 2j),
        ("1e+2 - 1e-2*i", 100 - 0.01j),
    ],
)
def test_ways_to_write_a_number(entry, value):
    up, down = qsat2.solve(qsat2.parse(f"allow 0 : 1, {entry}")).state[0].to_numpy()
    assert down / up == pytest.approx(value, rel=1e-14)


def test_spaces_separate_entries_where_there_is_no_comma():
    assert (
        qsat2.parse("forbid 0 1 : 0 (1 + i) -1 0 ; 1 0 0 0").to_text()
        == qsat2.parse("forbid 0 1 : 0, 1+i, -1, 0; 1,0,0,0").to_text()
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("forbid 0 1 : 1, 0, 0", "3 entries, but two qubits need 4"),
        ("forbid 0 9 : 1, 0, 0, 0", "qubit 9 is out of range"),
        ("forbid -1 : 1, 0", "out of range"),
        ("forbid 1 1 : 1, 0, 0, 0", "qubit 1 is repeated"),
        ("forbid 0 1 2 : 1, 0", "one or two qubits"),
        ("forbid 0 1  1, 0, 0, 0", "colon"),
        ("forbid 0 :", "at least one ket"),
        ("forbid 0 : 0, 0.0", "ket is zero"),
        ("allow 0 : 0, sqrt(5 + 2*sqrt(6)) - sqrt(2) - sqrt(3)", "ket is zero"),
        ("forbid 0 : 1, 1/(sqrt(6) - sqrt(2)*sqrt(3))", "division by zero"),
        ("forbid 0 : 1, 1/0", "division by zero"),
        ("projector 0 : 1, i ; i, 1", "not Hermitian"),
        ("projector 0 : 1.0, 0.5 ; 0.4, 1", "not Hermitian"),
        ("projector 0 : 1, 2 ; 2, 1", "not positive semidefinite"),
        ("projector 0 : 0, 1 ; 1, 0", "not positive semidefinite"),
        ("projector 0 : 1, sqrt(2) ; sqrt(2), 2 - 1/10^50", "not positive semidefinite"),
        ("projector 0 : 1.0, 0 ; 0, -0.001", "not positive semidefinite"),
        ("projector 0 : 1, 0", "1 rows, but needs 2"),
        ("forbid 0 : nan, 1", "NaN"),
        ("field w : w^2 - 4 near 2", "reducible"),
        ("field w : w^2 + 1 near 0", "ambiguous"),
        ("field w : w^2 - sqrt(2) near 1", "rational"),
        ("field w : w^2 - 2", "near"),
        ("field i_conj : i_conj^2 - 2 near 1", "cannot name a root"),
        ("forbid 0 : 1, w", "unexpected name 'w'"),
        ("forbid 0 : 0,6 0,8", "decimal comma"),
        ("forbid 0 : 0,6, 0,8", "decimal comma"),
        ("forbid 0 1 : 0,5; 0,5; 0,5; 0,5", "decimal comma"),
        ("forbid 0 : 1, 1/2i", "ambiguous"),
        ("forbid 0 : 1, √2i", "ambiguous"),
        ("forbid 0 1 : 1 + i 0", "ambiguous"),
        ("forbid 0 : 1, 2²", "unexpected '²'"),
        ("forbid 0 : 1, 2^(1/3)", "'field' line"),
        ("forbid 0 : 1, (2", "not closed"),
        ("forbid 0 : 1, __import__('os')", "unexpected name"),
        ("forbids 0 : 1, 0", "unknown statement"),
        ("qubits 3", "given twice"),
        ("format 2", "upgrade"),
    ],
)
def test_bad_input_names_file_line_and_cause(line, cause):
    with pytest.raises(qsat2.InputError, match=f"^in.qsat:3: .*{cause}"):
        qsat2.parse(f"qubits 3\n\n{line}\n", "in.qsat")


def test_errors_in_a_long_plain_file_have_the_right_line():
    lines = [f"forbid {k} {k + 1} : 0, 1, -1, 0" for k in range(30_000)]
    for fault in ("forbid 5 5 : 0, 1, -1, 0", "forbid 5 6 : 0, 0, 0, 0"):
        with pytest.raises(qsat2.InputError, match=r"^<text>:25001: "):
            qsat2.parse("\n".join([*lines[:25_000], fault, *lines[25_000:]]))


def test_a_decimal_comma_that_still_parses_gets_a_warning():
    with pytest.warns(qsat2.InputWarning, match="decimal comma"):
        qsat2.parse("forbid 0 : 0,6; 0,8")


def test_a_legacy_byte_outside_a_comment():
    with pytest.raises(qsat2.InputError, match=r":1: .*save the file as UTF-8"):
        qsat2.parse("forbid 0 : 1, –1".encode("cp1252"))


@pytest.mark.parametrize("form", ["{a}/sqrt({n})", "{a}*sqrt({n})/{n}", "sqrt({square}/{n})", "sympy"])
def test_a_thousand_normalised_kets(form):
    kets = np.random.default_rng(0).integers(1, 40, (1000, 4)).tolist()

    def entry(a, n):
        return str(a / sympy.sqrt(n)) if form == "sympy" else form.format(a=a, n=n, square=a * a)

    lines = [
        f"forbid {k} {k + 1} : " + ", ".join(entry(a, sum(b * b for b in ket)) for a in ket)
        for k, ket in enumerate(kets)
    ]
    result = qsat2.solve(qsat2.parse("\n".join(lines)))
    plain = qsat2.solve(qsat2.Instance.from_arrays(1001, [(k, k + 1) for k in range(1000)], kets))
    assert result.backend == "rational" and result.state[1000] == plain.state[1000]


def test_normalised_kets_over_a_number_field():
    text = "".join(
        f"forbid {k} {k + 1} : (1 + sqrt(2))/sqrt({3 + k * k} + 2*sqrt(2)), 0, 0, {k}*i/sqrt({3 + k * k} + 2*sqrt(2))\n"
        f"allow {k + 300} : sqrt({2 * (k * k + 2)})/{k * k + 2}, {k}*sqrt({k * k + 2})/{k * k + 2}\n"
        for k in range(1, 200)
    )
    instance = qsat2.parse(text)
    assert qsat2.solve(instance).backend == "numberfield"
    qsat2.verify(instance, qsat2.solve(instance, "complex"))


def clauses(*listed, qubits=None):
    return qsat2.Instance.from_cnf(listed, qubits).to_text()


@pytest.mark.parametrize(
    ("text", "expected", "warning"),
    [
        ("p cnf 2 1\n1\n2\n0\n", clauses([1, 2]), None),
        ("p cnf 2 2\n\n1 2 0 -1\n\n-2 0", clauses([1, 2], [-1, -2]), None),
        ("p cnf 2 1\n1 2 0\n%\n0\n\n", clauses([1, 2]), None),
        ("c " + "x" * 100_000 + " 1 2 3\np cnf 2 1\nc 5\n1 2 0\n", clauses([1, 2]), None),
        ("p cnf 2 1\n1 2 0\n-1 0\n", clauses([1, 2], [-1]), "says 1 clause, but 2"),
        ("p cnf 2 99999999999\n1 2 0\n", clauses([1, 2]), "but 1 were read"),
        ("p cnf 1 1\n1 3 0\n", clauses([1, 3]), "variable 3"),
        ("p cnf 5 1\n1 3 0\n", clauses([1, 3], qubits=5), None),
        ("p cnf 2 1\n1 -2", clauses([1, -2]), "no closing 0"),
        ("1 2 0\n", clauses([1, 2]), "no 'p cnf'"),
        ("p cnf 1 1\n1 1 0\n", "qubits 1\nforbid 0 : 1, 0\n", None),
        ("p cnf 1 1\n1 -1 0\n", "qubits 1\nallow 0 : 1, 0 ; 0, 1\n", None),
        ("p cnf 2 1\n1 -2 1 0\n", "qubits 2\nforbid 0 1 : 0, 1, 0, 0\n", None),
        ("p cnf 0 1\n0\n", "qubits 0\nfalse\n", None),
        ("p cnf 0 0\n", "qubits 0\n", None),
    ],
    ids=lambda value: str(value)[:30],
)
def test_dimacs_forms(text, expected, warning):
    if warning is None:
        assert qsat2.parse(text).to_text() == expected
    else:
        with pytest.warns(qsat2.InputWarning, match=warning):
            assert qsat2.parse(text).to_text() == expected


@pytest.mark.parametrize("algorithm", ["solveq", "bravyi"])
@pytest.mark.parametrize("backend", ["auto", "complex"])
@pytest.mark.parametrize(
    ("text", "dimension"), [("p cnf 0 0", 1), ("p cnf 0 1\n0", 0), ("p cnf 2 2\n1 2 0 0", 0), ("p cnf 1 1\n1 -1 0", 2)]
)
def test_degenerate_formulas(text, dimension, backend, algorithm):
    instance = qsat2.parse(qsat2.parse(text).to_text())
    result = qsat2.solve(instance, backend, algorithm)
    assert (result.status == "sat") == bool(dimension) and qsat2.count(instance, backend) == dimension
    qsat2.verify(instance, result)
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))
    assert dimension or qsat2.minimal_core(instance, backend) == [len(instance) - 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p cnf 3 1\n1 2 3 0", ":2: .*three literals"),
        ("p cnf 3 1\n1 x 0", ":2: .*'x'"),
        ("p cnf 3\n", ":1: .*VARIABLES"),
        ("p cnf 2 1\n1 2 0\np cnf 2 1", ":3: .*one 'p cnf'"),
        ("p cnf 2 1\n1 2 0\n%\n-1 0", ":3: .*more follows"),
        ("p cnf 2 1\n1 " + "9" * 5000 + " 0", ":2: .*limit"),
        ("p cnf 2 1\n1.5 0", ":2: .*'1.5'"),
        ("", ":1: .*no statement"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_dimacs(text, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        qsat2.parse(text)


def test_writing_and_reading_loses_nothing(tmp_path):
    instances = [qsat2.parse(case["text"]) for case in oracle.CASES[:40]]
    instances += [samples.sample(random.Random(seed))[0] for seed in range(40)]
    instances += [
        qsat2.generate("haar", 6, graph="ring"),
        qsat2.parse("allow 0 : 0.1/3, (1 + sqrt(0.5))^-3 - 2/sqrt(3)^3"),
    ]
    for index, instance in enumerate(instances):
        path = tmp_path / f"instance.qsat{['', '.gz', '.xz', '.bz2'][index % 4]}"
        instance.write(path)
        copy = qsat2.read(path)
        assert (copy.to_text(), copy.exact, len(copy)) == (instance.to_text(), instance.exact, len(instance))
        assert qsat2.solve(copy, "tower").to_json() == qsat2.solve(instance, "tower").to_json()


def mutated(rng, data):
    pieces = [*b'0 1 -1 , ; : ( ) ^ / * sqrt( w i e9 . \n # % p [ ] { } " null 99999999999 \xff \x00'.split(b" "), b" "]
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        source = rng.randrange(len(data) + 1)
        data[start : start + rng.choice([0, 1, 1, 5])] = rng.choice(
            [rng.choice(pieces), b"", data[source : source + 9]]
        )
    return bytes(data)


@pytest.mark.parametrize("kind", ["qsat", "cnf", "json", "txt"])
def test_fuzzed_files_raise_only_input_errors(kind, tmp_path):
    rng, path, accepted = random.Random(kind), tmp_path / "fuzzed", 0
    instances = [qsat2.read(example) for example in sorted(EXAMPLES.glob("*.qsat"))]
    seeds = [example.read_bytes() for example in sorted(EXAMPLES.glob(f"*.{kind}"))]
    seeds = [b"\n".join(line for line in seed.splitlines() if line[:1] not in b"#c") for seed in seeds]
    seeds = [qsat2.solve(instance).to_json().encode() for instance in instances] if kind == "json" else seeds
    rounds = int(os.environ.get("QSAT2_EXAMPLES", "1500"))
    for _ in range(rounds):
        index = rng.randrange(len(seeds))
        path.write_bytes(mutated(rng, seeds[index]))
        try:
            with warnings.catch_warnings(action="ignore", category=qsat2.InputWarning):
                if kind == "json":
                    qsat2.verify(instances[index], qsat2.Result.read(path))
                elif kind == "txt":
                    qsat2.Hamiltonian.read(path)
                elif (instance := qsat2.read(path)).num_qubits < 1000:
                    result = qsat2.solve(instance)
                    if result.status != "unknown":
                        qsat2.verify(instance, result)
            accepted += 1
        except qsat2.InputError as error:
            assert "fuzzed" in str(error) or kind == "json"
        except qsat2.VerificationError:
            assert kind == "json"
    assert 0 < accepted < rounds


FORTY_ROOTS = " + ".join(f"sqrt({p})" for p in sympy.primerange(174))
ENTRIES_BEYOND_LIMITS = [
    "9^9^9^9",
    "(" * 100_000 + "1" + ")" * 100_000,
    "sqrt(" * 1000 + "2" + ")" * 1000,
    "√" * 9999 + "2",
    "1e999999999999",
    "*".join(["9^99999"] * 999),
    "((1 + sqrt(2))^9999)^9999",
    "2^" * 9999 + "1",
    FORTY_ROOTS,
]


@pytest.mark.parametrize("entry", ENTRIES_BEYOND_LIMITS, ids=lambda entry: entry[:12])
def test_entries_beyond_the_limits(entry):
    with pytest.raises(qsat2.LimitError, match=r":1: .*limit"):
        qsat2.parse(f"forbid 0 : 1, {entry}")
    instance = qsat2.Instance(1)
    data = json.loads(qsat2.solve(instance).to_json())
    data["factors"][0]["amplitudes"][1] = entry
    with pytest.raises(qsat2.LimitError):
        qsat2.verify(instance, qsat2.Result.from_json(json.dumps(data)))


@pytest.mark.parametrize(
    "text",
    [
        "qubits 1000000000000",
        "forbid 1000000000000 : 1, 0",
        "p cnf 1000000000000 0",
        "field w : w^65 - 2 near 1",
        "field w : (w + 1)^9999 near 1",
    ],
)
def test_sizes_beyond_the_limits(text):
    with pytest.raises(qsat2.LimitError, match="limit"):
        qsat2.parse(text)


def test_results_beyond_the_limits():
    head = '{"format": 1, "status": "sat", "backend": "x", "exact": true, "factors": [], "num_qubits": '
    for text in ("[" * 100_000, head + "1000000000000}", head + "9" * 9999 + "}"):
        with pytest.raises(qsat2.LimitError):
            qsat2.Result.from_json(text)


def test_compressed_files_that_are_damaged_or_expand_too_far(tmp_path, monkeypatch):
    path, packed = tmp_path / "in.gz", gzip.compress(b"qubits 1" + b"\n" * 10**7)
    path.write_bytes(packed[:-20])
    with pytest.raises(qsat2.InputError, match="damaged"):
        qsat2.read(path)
    monkeypatch.setattr("qsat2.limits.FREE_EXPANSION_BYTES", 10**6)
    path.write_bytes(packed)
    with pytest.raises(qsat2.LimitError, match="larger than the limit"):
        qsat2.read(path)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    path = tmp_path / "instance.qsat"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((KeyboardInterrupt, qsat2.InputError)):
        qsat2.Instance(2).write(path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


@pytest.mark.parametrize("result", sorted((oracle.DATA / "format1").glob("*.json")), ids=lambda path: path.stem)
def test_stored_files_of_format_1(result):
    [source] = [path for path in result.parent.glob(f"{result.stem}.*") if path != result]
    instance, stored = qsat2.read(source), qsat2.Result.read(result)
    assert json.loads(stored.to_json()) == json.loads(result.read_text())
    assert qsat2.solve(instance).status == stored.status
    if stored.status != "unknown":
        qsat2.verify(instance, stored)
