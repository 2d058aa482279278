"""Cosines, sines and phases in entries."""

import cmath
import math

import pytest
import sympy

import qsat2
from qsat2.conversion.convert import to_entry
from qsat2.evaluation.exact import approximate_entry
from qsat2.numbers.notation.parser import parse_entry


def value(text, **options):
    entry, decimal = parse_entry(text, {}, **options)
    assert not decimal
    return complex(*map(float, approximate_entry(entry, 60)))


@pytest.mark.parametrize("order", [*range(1, 19), 20, 21, 25, 32, 180])
def test_values_agree_with_the_standard_library(order):
    for k in range(-2, min(2 * order, 19)):
        angle = k * math.pi / order
        assert value(f"exp({k}*i*pi/{order})") == pytest.approx(cmath.exp(1j * angle), abs=1e-14)
        assert value(f"cos({k}*pi/{order}) + 3*sin({k}*pi/{order})") == pytest.approx(
            math.cos(angle) + 3 * math.sin(angle), abs=1e-14
        )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Sqrt[2]", 2**0.5),
        ("Cos[2 Pi/7]", math.cos(2 * math.pi / 7)),
        ("Exp[I Pi/3]", cmath.exp(1j * math.pi / 3)),
        ("e^(2πi/5)", cmath.exp(2j * math.pi / 5)),
        ("tan(pi/7)", math.tan(math.pi / 7)),
        ("2cos(pi/2 - (pi + pi/3)/4)", 3**0.5),
        ("sin(pi/9)^2", math.sin(math.pi / 9) ** 2),
        ("exp(0)", 1),
        ("I Sqrt[2] Cos[Pi/3]", 0.5j * 2**0.5),
        ("(-1)^(2/5)", cmath.exp(0.4j * math.pi)),
        ("(-1)^(-7/3)", cmath.exp(-1j * math.pi / 3)),
    ],
)
def test_spellings(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("pi", "not algebraic"),
        ("cos(1)", "decimal"),
        ("exp(pi)", "decimal"),
        ("cos(i*pi)", "decimal"),
        ("cos(pi*pi)", "decimal"),
        ("cos(pi + 1)", "decimal"),
        ("cos(sqrt(2)*pi)", "decimal"),
        ("cos(pi/1009)", "limit"),
        ("tan(pi/2)", "division by zero"),
        ("cos pi", "brackets"),
        ("1/sqrt(2) sqrt(3)", "ambiguous"),
        ("Sqrt[2)", "unexpected"),
        ("√e^2", "ambiguous"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        value(text)


@pytest.mark.parametrize("backend", ["auto", "numberfield", "tower"])
@pytest.mark.parametrize(("nudge", "status"), [("0", "sat"), ("1/10^40", "unsat")])
def test_identities_hold_exactly(backend, nudge, status):
    instance = qsat2.parse(f"allow 0 : 1, cos(pi/7) - cos(2*pi/7) + cos(3*pi/7)\nallow 0 : 2, 1 + {nudge}")
    instance.allow(0, [2 * sympy.sin(sympy.pi / 7), "cos(5*pi/14)"])
    result = qsat2.solve(instance, backend)
    assert (result.status, result.exact) == (status, True)
    qsat2.verify(qsat2.parse(instance.to_text()), qsat2.Result.from_json(result.to_json()))


def test_a_fine_angle_is_read_back():
    instance = qsat2.parse("allow 0 : 1, exp(i*pi/97)")
    qsat2.verify(qsat2.parse(instance.to_text()), qsat2.Result.from_json(qsat2.solve(instance).to_json()))


@pytest.mark.parametrize(
    "number",
    [
        sympy.cot(sympy.pi / 7),
        sympy.cos(sympy.acos(sympy.Rational(-1, 3)) / 2),
        sympy.exp(-3 * sympy.I * sympy.atan(2)),
        sympy.sinh(sympy.acosh(2) / 2),
    ],
    ids=str,
)
def test_sympys_algebraic_functions(number):
    entry, rounded = to_entry(number, {})
    assert not rounded and complex(*map(float, approximate_entry(entry, 60))) == pytest.approx(complex(number))


@pytest.mark.parametrize("text", ["J", "J**2/4", "2*j", "I", "0.25J**2", "0.25 j^2", "(1/4)J", "2J*2J", "exp(J*pi)"])
def test_a_coupling_is_not_the_imaginary_unit(text):
    parse_entry(text, {})
    with pytest.raises(qsat2.InputError, match="looks like a symbol"):
        parse_entry(text, {}, couplings=True)


@pytest.mark.parametrize("text", ["0.5j", "(1+0j)", "(1+0J)", "2*i", "1j*1j", "exp(I*pi/3)"])
def test_complex_numbers_beside_couplings(text):
    assert parse_entry(text, {}, couplings=True) == parse_entry(text, {})
