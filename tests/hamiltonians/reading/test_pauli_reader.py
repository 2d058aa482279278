"""Files of Pauli strings, against the matrices that they stand for."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qsat2
from qsat2.cli.main import main
from qsat2.formats.file_kinds import document_of
from qsat2.hamiltonians.hamiltonian import hamiltonian_of
from qsat2.hamiltonians.reading.pauli_reader import paulis_from
from spins import dense_sum, held_matrix, string_matrix

MODEL = {"XZI": -1.5, "IYY": 0.25, "ZII": 2, "III": 3}


def read(text):
    return hamiltonian_of(paulis_from(document_of(text, "h.txt")))


@pytest.mark.parametrize(
    "text",
    [
        "-1.5 [X0 Z1] +\n0.25 [Y1 Y2] +\n2 [Z0] +\n3 []",
        "QubitOperator:\n(-1.5+0j) [X0 Z1] +\n(0.25-0j) [Y2 Y1] +\n2.0 [z0] +\n3.0 []",
        "-1.5 [X0 Z1] 1/4 [Y1 Y2] -\n-2 [Z0] + 3 []",
        "-1.5+0*I [X0 Z1] 0.25+0j [Y1 Y2] + 2 [Z0] + 3 []",
        "3 [] -\n1.5 X0 Z1 +\n0.5 Y1 Y2 -\n0.25 Y1 Y2 + 2 Z0",
        "-1.5 XZI\n0.25 IYY\n2 ZII\n3 III",
        "-1.5 * XZI\n+ 0.25 * IYY\n+ 2.0 * ZII\n+ 3.0 * III",
        "XZI -1.5\nIYY 0.25\nZII +2\nIII 3",
        "xzi\t-1.5\niyy\t1/4\nzii\t2\niii\t3",
        "XZI: -1.5\nIYY: 0.25\nZII: 2\nIII: (3+0j)",
        "Pauli-string,coefficient\nXZI,-1.5\nIYY,0.25\nZII,2\nIII,3",
        'sep=;\n"coeff";"label"\n-1.5;"XZI"\n;\n0.25;"IYY"\n2;"ZII"\n3;"III"',
        ",label,coeff\n0,XZI,(-1.5+0j)\n1,IYY,(0.25+0j)\n2,ZII,(2+0j)\n3,III,(3+0j)",
        ",coeff\nXZI,-1.5\nIYY,0.25\nZII,2\nIII,3",
        ",0\nXZI,-1.5\nIYY,0.25\nZII,2\nIII,3",
        "0,1\nXZI,-1.5\nIYY,0.25\nZII,2\nIII,3",
        "id,term,J\n7,X0 Z1,-1.5\n8,Y1 Y2,0.25\n9,Z0,2\n10,,3",
        "\tpauli\tcoeff\n0\tXZI\t-1.5\n1\tIYY\t0.25\n2\tZII\t2\n3\tIII\t3",
        "   coeff   term\n0  -1.50  X0 Z1\n1   0.25  Y1 Y2\n2   2.00     Z0\n3   3.00      I",
        "coefficient string\n-1.5 XZI\n1 / 4 IYY\n2 sqrt(1) ZII\n3 * III",
        "real imag pauli\n-1.5 0.0 XZI\n0.25 0.0 IYY\n2 0 ZII\n3 0 III",
        "pauli,coeff_re,coeff_im\nXZI,-1.5,0\nIYY,0.25,0\nZII,2,0\nIII,3,0",
        "(\n    -1.5 * (X(0) @ Z(1))\n  + 0.25 * (Y(1) @ Y(2))\n  + 2 * Z(0)\n  + 3 * I(0)\n)",
        "-1.500*X(q(0))*Z(q(1))+0.250*Y(q(1))*Y(q(2))+2.000*Z(q(0))+3.000*I",
        ",real,imag\nXZI,-1.5,0\nIYY,0.25,0\nZII,2,0\nIII,3,0",
        "index pauli coeff\nX0 Z1 -1.5\nY1 Y2 0.25\nZ0 2\nI 3",
        "Hamiltonian of a spin chain\n-1.5 X0 Z1\n0.25 Y1 Y2\n2 Z0\n3 I",
        "pauli real imag\nXZI -1.5 0\nIYY 0.25 0\nZII 2 0\nIII 3 0",
        "imag,real,pauli\n0,-1.5,XZI\n0,0.25,IYY\n0,2,ZII\n0,3,III",
        "coefficient term\n-1.5 X0 Z1\n0.25 Y1 Y2\n2 Z0\n3 I",
        "term,weight\nX0 Z1,-1.5\nY1Y2,0.25\nZ0,2\n,3",
        "X0 Z1\t-1.5\nY1 Y2\t0.25\nZ0\t2\nI0\t3",
        "qubits 3\n- 1.5 X0*Z1 + 0.25 Y1 Y2 - -2 Z0 +\n3",
        "H = -3/2 X_0 Z_1 + Y_1 Y_2 / 4 + 2 Z_{0} + 3",
        "-1.5 * (X(0) @ Z(1)) + 0.25 * (Y(1) @ Y(2)) + 2 * Z(0) + 3 * I(0)",
        "-1.5 * (X(0) @ Z(1)) + 0.25 * (Y(1) @ Y(2)) + (2 * Z(0)) @ I() + 3 * I([0, 1, 2])",
        "(\n    -1.5 * (X(0) @ Z(1)\n  + -2 * I([np.int64(0), np.int64(1)]))\n  + 0.25 * (Y(1) @ Y(2))\n  + 2 * Z0\n)",
        "H = 1/4 * (\n  -6 X0 Z1 +  # a bond\n  Y1 Y2\n)\n+ 2 Z0 + 3",
        "(\n-1.5 X0 Z1\n+ 0.25 Y1 Y2\n)\n-\n(\n-2 Z0\n- 3\n)",
        "(\n-3 X0 Z1\n+ 0.5 Y1 Y2\n) / 2 + 2 Z0 + 3",
        "-1.5 X0**3 Z1 + (Y1 + Y2)^2 / 8 + (1 + Z0)**(2) + 3/4 (X0 + Z2)**0",
        "-1.5 XZI + (IYI + IIY)**2 / 8 + (1 + ZII)^9 / 128 + 3/4",
        "-1.5 XZ_\n0.25 _YY\n2 Z__\n3 ___",
        "1.5 * -XZ_\n0.25 * +_YY\n+Z__\n+Z__\n3 +___",
        "-XZ_ 1.5\n+_YY 0.25\n-ZII -2\n+III: 3",
        "1.5\t-XZI\n0.25\t+IYY\n-2\t-ZII\n3\t+III",
        ",pauli,coeff\n0,-XZ_,1.5\n1,+_YY,0.25\n2,-Z0,-2\n3,+___,3",
        "-1.5 X 0 Z 1 + 0.25 Y 1 Y 2 + 3  + 2 Z 0",
        "(-1.5+0j) [X 0 Z 1 ] +\n(0.25+0j) [Y 1 Y 2 ] +\n(2+0j) [Z 0 ] +\n(3+0j) []",
        "X 0 Z 1,-1.5\nY 1 Y 2,0.25\nZ 0,2\n,3",
        'pauli,coefficient,comment\nXZI,-1.5,"a; b, (c"\nIYY,0.25,-\nZII,2,X\nIII,3',
        "name;coeff;pauli;origin\nbond 1;-1.5;XZI;fit\nYY;0.25;IYY;\n;2;ZII;guess\nshift;3;;",
        "term,pauli,coeff\nhopping,XZI,-1.5\npairing,IYY,0.25\nfield,ZII,2\nshift,III,3",
        "\tPauli string\tcoeff\tnote\n0\tXZI\t-1.5\tbond 1\n1\tIYY\t0.25\t\n2\tZII\t2\t7\n3\tIII\t3\tshift",
        "Pauli string\tcoefficient\nXZI\t-1.5\nIYY\t0.25\nZII\t2\nIII\t3",
        "coeff term comment\n-1.5 X0 Z1 the first bond\n0.25 Y1 Y2\n2 Z0 field\n3 I shift",
        "pauli,other,coeff\nX0,Z1,-1.5\nY1,Y2,0.25\nZ0,,2\nI,,3",
        "coeff pauli\n-1.5 XZI\n0.25 IYY\nZII +ZII\n3 III",
        "kind,term,weight\nbond,XZI,-1.5\nbond,IYY,0.25\n2,ZII\n3,III",
        "-1.5 x0 z1 + 0.25 y1 y2 + 2 z0 + 3",
        "-1.5 X Z I\n0.25 I Y Y\n2 Z0\n3 I I I",
        "-3*cos(pi/3) X0 Z1\nSqrt[1/16] IYY\n(1 + Z0)(1 + Z0) + 1",
        "1.5i [Y0 Z0 Z1] +\n0.25 [Y1 X0 X0 Y2] + 2 [Z0] + 3 [X2 X2] + 1 [X0 X1 X2] - 1 [X2 X1 X0]",
    ],
)
def test_ways_to_write_one_model(text):
    assert held_matrix(read(text)) == pytest.approx(dense_sum(MODEL))


@pytest.mark.parametrize(("text", "size"), [("0", 0), ("0 []", 0), ("0.0 III", 3), ("qubits 2", 2), ("X1 - X1", 2)])
def test_the_zero_operator(text, size):
    hamiltonian = read(text)
    assert (hamiltonian.num_qubits, len(hamiltonian), qsat2.ground_state(hamiltonian).energy) == (size, 0, 0)


def test_only_decimals_make_it_approximate():
    assert repr(read("1/2 X0 X1\nsqrt(2) ZZ")) == "<Hamiltonian: 2 qubits, 2 terms, exact>"
    assert repr(read("1/2 X0 X1\n0.5 X1 X0")) == "<Hamiltonian: 2 qubits, 1 term, approximate>"


@given(
    st.lists(
        st.tuples(st.integers(-9, 9), st.lists(st.tuples(st.integers(0, 1), st.sampled_from("IXYZ")), max_size=4)),
        min_size=1,
        max_size=4,
    ),
    st.sampled_from(["{} [{}] +\n", "{} {}\n", "{1}\t{0}\n", "{},{}\n", "{1}, {0}\n", "{}*{} + "]),
)
def test_random_products(terms, form):
    lines = (form.format(c, " ".join(f"{p}{q}" for q, p in factors) or "I0") for c, factors in terms)
    text = "qubits 2\n" + "".join(lines).rstrip("+ \n")
    matrix = sum(c * string_matrix(2, factors) for c, factors in terms)
    if np.allclose(matrix, matrix.conj().T):
        assert held_matrix(read(text)) == pytest.approx(matrix)
    else:
        with pytest.raises(qsat2.InputError, match="not Hermitian"):
            read(text)


@pytest.mark.parametrize(
    ("text", "words", "warning"),
    [
        ("1.5 + 0.5 [Z0]", {"I": 1.5, "Z": 0.5}, "a constant and a term"),
        ("1 + sqrt(2) [Z0]", {"Z": 1 + 2**0.5}, "one term"),
        ("1 [Z0] +", {"Z": 1}, "cut short"),
        ("Z0,(1.5)", {"Z": 1.5}, "read as positive"),
        ("2 -Z", {"Z": -2}, "signed string"),
        ("my model\n1 Z", {"Z": 1}, "heading"),
    ],
)
def test_what_could_be_meant_otherwise_is_said(text, words, warning):
    with pytest.warns(qsat2.InputWarning, match=f"h.txt:1: .*{warning}"):
        assert held_matrix(read(text)) == pytest.approx(dense_sum(words))


@pytest.mark.parametrize(
    ("text", "words", "warning", "plainly"),
    [
        ("-x0 + 2*x0*x1", {"XI": -1, "XX": 2}, "if they are bits", "-X0 + 2*X0*X1"),
        ("term,coeff\ny_0 y_1,2", {"YY": 2}, "if they are bits", "term,coeff\nY_0 Y_1,2"),
        ("-Z1 Z2", {"IZZ": -1}, "free spin", "qubits 3\n-Z1 Z2"),
        ("-1 [Z1 Z2]", {"IZZ": -1}, "free spin", "-1 [I0 Z1 Z2]"),
        ("Z2 2", {"IIZ": 2}, "free spin", "IIZ 2"),
        ("pauli,coeff,times\nZZ,2,3.5", {"ZZ": 2}, "'times' is not used", "pauli,coeff,comment\nZZ,2,3.5"),
        ("pauli,coeff,note\nZZ,2,5", {"ZZ": 2}, "write a point", "pauli,coeff,note\nZZ,2.0,5"),
    ],
)
def test_a_doubtful_reading_is_kept_and_can_be_confirmed(text, words, warning, plainly):
    with pytest.warns(qsat2.InputWarning, match=f"h.txt.*{warning}"):
        assert held_matrix(read(text)) == pytest.approx(dense_sum(words))
    assert held_matrix(read(plainly)) == pytest.approx(dense_sum(words))


def test_the_command_line_gives_each_doubt(tmp_path, capsys):
    (tmp_path / "h.txt").write_text("-x1 - x2 + 2*x1*x2\n")
    assert main(["ground", str(tmp_path / "h.txt")]) == 0
    bits, numbering = capsys.readouterr().err.splitlines()
    assert "if they are bits" in bits
    assert "qubits N" in numbering


@pytest.mark.parametrize("exponent", range(6))
def test_powers_of_a_sum_whose_terms_do_not_commute(exponent):
    matrix = np.linalg.matrix_power(dense_sum({"XI": 2**0.5, "ZZ": -1, "IY": 0.5}), exponent)
    assert held_matrix(read(f"(sqrt(2) X0 - Z0 Z1 + Y1/2)**{exponent}")) == pytest.approx(matrix)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 [Z0] +\n1 [X0 Y1 Z2]", r":2: the term \[X0 Y1 Z2\]: .*3 qubits"),
        ("1 ZII\n1 XYZ", r":2: the term \[X0 Y1 Z2\]: .*3 qubits"),
        ("(1+2j) [X0]", r":1: the term \[X0\]: .*not Hermitian"),
        ("1 [X0 Y0]", r":1: the term \[Z0\]: .*not Hermitian"),
        ("0,5 [X0]", ":1: .*decimal comma"),
        ("ZZ,0,5", ":1: .*decimal comma"),
        ("ZZ;0,5", ":1: .*decimal comma"),
        ("1 [0^ 1]", ":1: .*Pauli factors.*Jordan-Wigner"),
        ("J**2/4 [X0 X1]", ":1: .*J looks like a symbol"),
        ("-j*j X0 X1", ":1: .*j looks like a symbol"),
        ("0.25J**2 ZZ", ":1: .*J looks like a symbol"),
        ("ZZ,J*J", ":1: .*J looks like a symbol"),
        ("I**2 [Z0]", ":1: "),
        ("1 Z0\n-h X0", ":2: .*'h'"),
        ("1 ZZI\n1 XX", ":2: .*2 letters.*3 qubits"),
        ("1 X4\n1 ZZ", ":2: .*5 are in use"),
        ("qubits 2\n1 X0 X2", ":2: .*qubit 2 is out of range"),
        ("1 X100000000", ":1: .*out of range"),
        ("3\n1 ZZI", ":1: .*alone on a line"),
        ("ZZ 0 1 -1.0", ":1: .*more numbers"),
        ("ZZ -1 -2", ":1: .*more numbers"),
        ("1 ZZ X0", ":1: .*give every letter its qubit"),
        ("1 [Z0] 2", ":1: .*out of place"),
        ("ZZ,1.5-\nXX,1", ":1: .*row of a table"),
        ("1 X0 +\nZ0 -1", ":2: .*row of a table"),
        ("[('ZZI', -1.0), ('IZZ', 1)]", ":1: .*from_qiskit"),
        ("pauli,real,imag\nZZ,,0.5", ":2: .*is empty"),
        ("pauli,coeff,error\nZZ,,0.1", ":2: .*is empty"),
        (",0\n0,Z0\n1,XX", ":2: .*one coefficient"),
        ("pauli,real,imag\nZ0,0.5", ":2: .*a real and an imaginary part"),
        ("0.5 X0\n * X1", ":2: .*factor is missing"),
        (",pauli\n0,Z0\n1,X0 X1", ":1: .*no column of coefficients"),
        ("id,pauli\n0,ZZ\n1,XX", ":1: .*no column of coefficients"),
        ("\tpauli\n0\tZZ", ":2: .*row number"),
        ("pauli,qubit\nZ,0\nX,1", ":1: .*column of qubits"),
        ("H = Z0 Z1 +2", ":1: .*both sides of a sign"),
        ("H =\nZ0 -1", ":2: .*both sides of a sign"),
        ("pauli,coeff\nXX,2\nZZ", ":3: .*one coefficient"),
        ("(\n1 Z0", ":2: .*not closed"),
        ("(\n1 Z0\n)\n1 Z1", ":4: .*closing bracket"),
        ("1 Z0\n2 (Z0\nZ1)", ":3: no sign joins .* line 2"),
        ("(\n1 Z0\n+ h Z1\n)", ":3: .*'h'"),
        ("(Z0 + Z1)**-1", ":1: .*whole number"),
        ("(Z0 + Z1)^0.5", ":1: .*whole number"),
        ("Z0**2**3", ":1: .*out of place"),
        ("((1 + Z0)**9)**9", ":1: .*limit is 64"),
        ("X('a') @ X('b')", ":1: .*number the wires"),
        ("pauli,coeff,comment\nZZ,0,5,left", ":2: .*decimal comma"),
        ("pauli,coeff,comment\nZQ,1,left", ":2: .*one coefficient"),
        ("pauli,coeff,comment\nZZ,,2", ":2: .*is empty"),
        ("1 [Z0", ":1: .*not closed"),
        ("nan ZZ", ":1: .*NaN"),
        ("".join(f"(1 + Z{q})" for q in range(40)), ":1: .*too many terms"),
        ("# nothing", ":1: there is no term"),
        ("p cnf 2 1\n1 2 0", "DIMACS.*qsat2 solve"),
        ("forbid 0 : 1, 0", "instance.*qsat2 solve"),
    ],
)
def test_bad_files(text, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        read(text)
