"""The grammar of entries."""

import pytest

import qsat2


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
