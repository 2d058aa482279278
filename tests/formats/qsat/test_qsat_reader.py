"""Reading `.qsat` files."""

import pytest

import qsat2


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


def test_a_count_warns_of_a_file_numbered_from_one():
    text = "forbid 1 2 : 0, 1, -1, 0"
    instance = qsat2.parse(text)
    assert qsat2.solve(instance).status == "sat"
    with pytest.warns(qsat2.InputWarning, match="no line names qubit 0"):
        assert qsat2.count(instance) == 6
    assert qsat2.count(qsat2.parse("qubits 3\n" + text)) == 6
