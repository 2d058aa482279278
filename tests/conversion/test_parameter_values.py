"""Entries with parameters, against SymPy's own substitution."""

import pytest
import sympy

import qsat2
from qsat2.conversion.convert import to_entry
from qsat2.conversion.parameter_values import Substitution
from qsat2.conversion.symbolic import to_sympy
from qsat2.numbers.algebra.rational_functions import as_quotient
from qsat2.numbers.notation.printer import format_entry
from qsat2.numbers.parameters import declared

NAMES = declared("J h t")
J, h, t = sympy.symbols("J h t")
I, pi, cos, sin, exp = sympy.I, sympy.pi, sympy.cos, sympy.sin, sympy.exp  # noqa: E741
ENTRIES = {
    "2 J - (1 - J) h": 2 * J - (1 - J) * h,
    "2J + 2j": 2 * J + 2 * I,
    "J^-2/(1 + sqrt(2)*h)": J**-2 / (1 + sympy.sqrt(2) * h),
    "J cos(2t + pi/3) - sin(-3*t)": J * cos(2 * t + pi / 3) + sin(3 * t),
    "exp(-2i t)^2 + tan(t) + e^(i*(t + pi/2))": exp(-4 * I * t) + sympy.tan(t) + I * exp(I * t),
}


def at(given, **values):
    return Substitution(values, NAMES)(to_entry(given, NAMES)[0])


@pytest.mark.parametrize("text", ENTRIES)
@pytest.mark.parametrize(
    ("angle", "value"),
    [("pi/6", pi / 6), (0.3, 0.3), ("2pi - acos(1/3)", 2 * pi - sympy.acos(sympy.S(1) / 3)), (sympy.atan(2),) * 2],
)
def test_text_symbols_and_printed_text_have_the_same_value(text, angle, value):
    expected = complex(ENTRIES[text].subs({J: 0.8, h: sympy.sqrt(3), t: value}))
    for given in (text, ENTRIES[text], format_entry(to_entry(text, NAMES)[0])):
        entry, approximate = at(given, J="4/5", h="sqrt(3)", t=angle)
        assert complex(to_sympy(entry)) == pytest.approx(expected, abs=1e-12)
        assert approximate == (angle == 0.3 and t in ENTRIES[text].free_symbols)


@pytest.mark.parametrize(
    ("given", "values", "message"),
    [
        ("g + 1", {}, r"""unexpected name 'g'.*parameters=\["g"\].*'parameter g'"""),
        (sympy.Symbol("g"), {}, "parameter g"),
        ("H", {}, "unexpected name 'H'"),
        ("2*j", {}, "letter case matters"),
        ("sqrt(1 - J)", {}, "under a root"),
        (sympy.sqrt(J), {}, "under a root"),
        ("2^J", {}, "in an exponent"),
        ("cos(t/2)", {}, "whole multiples"),
        ("exp(t)", {}, "whole multiples"),
        (sympy.log(J), {}, "not a rational function"),
        ("(1 + J^100)^100", {}, "degree"),
        ("1/(J^2 - 2)", {"J": "sqrt(2)"}, r"pole at J = sqrt\(2\)"),
        ("h/(J*h - h)", {"J": 1}, "pole at J = 1"),
        ("tan(t)", {"t": "pi/2"}, "pole"),
        ("cos(t)", {"t": 1}, "fraction of pi"),
        ("t", {"t": "pi"}, "give a decimal"),
        ("t", {"t": "i"}, "not real"),
        ("t", {"t": "acos(2)"}, "not real"),
        ("t", {"g": 1}, "no parameter g: those without a value are J, h and t"),
    ],
)
def test_bad_input_is_explained(given, values, message):
    with pytest.raises(qsat2.InputError, match=message):
        at(given, **values)


@pytest.mark.parametrize("name", ["i", "I", "pi", "Cos", "sqrt", "XX", "Z0", "X0Y1", "2a", "a-b", "", 3])
def test_some_names_are_taken(name):
    with pytest.raises(qsat2.InputError, match="name"):
        declared([name])


@pytest.mark.parametrize(("name", "text"), [("j", "1 + 2j"), ("j", "1e-3j"), ("e", "2e-1"), ("E1", "2E1")])
def test_a_suffix_that_is_also_a_parameter_is_refused(name, text):
    with pytest.raises(qsat2.InputError, match="ambiguous"):
        to_entry(text, declared([name]))
    assert format_entry(to_entry(f"2 {name}", declared([name]))[0]) == f"2*{name}"


@pytest.mark.parametrize(("given", "variable"), [(1 / (h - 1) + h**2 / (h + I), h), (sympy.tan(2 * t) + 1, exp(I * t))])
def test_an_entry_as_a_quotient_of_polynomials(given, variable):
    above, below = (
        sum(to_sympy(c) * variable**k for k, c in part.items()) for part in as_quotient(to_entry(given, NAMES)[0])
    )
    assert complex((above / below - given).subs({h: 0.3, t: 0.3})) == pytest.approx(0, abs=1e-12)
