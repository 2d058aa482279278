"""The conformance kit passes the built-in backends and catches broken ones. Number fields against SymPy."""

import cmath
import inspect

import numpy as np
import pytest
import sympy

import oracle
import qsat2
from fields import GaussianField, MinimalField, Sealed
from qsat2.testing import BackendConformance
from qsat2_backends import ComplexBackend, RationalBackend, Tower
from qsat2_backends.towers.tower import Surd


class TestRational(BackendConformance):
    backend = "rational"
    capabilities = ("neg", "exact_sqrt", "key", "bits", "rescale", "residue", "arrays")


class TestNumberField(BackendConformance):
    backend = "numberfield"
    capabilities = ("neg", "exact_sqrt", "from_root", "key", "bits", "rescale", "residue", "arrays")


class TestTower(BackendConformance):
    backend = "tower"
    capabilities = ("neg", "sqrt", "key", "bits", "rescale", "arrays")


class TestComplex(BackendConformance):
    backend = "complex"
    capabilities = ("neg", "sqrt", "key", "rescale", "magnitude", "arrays")


class TestAuto(BackendConformance):
    backend = "auto"


class TestStranger(BackendConformance):
    backend = GaussianField()


def patched(field, **members):
    for name, member in members.items():
        owner, _, attribute = name.rpartition("__")
        setattr(getattr(field, owner) if owner else field, attribute, member)
    return field


def doubles(**members):
    return patched(ComplexBackend().field(qsat2.FieldRequest()), **members)


def rationals(**members):
    return patched(RationalBackend().field(qsat2.FieldRequest()), **members)


class NormalFormTower(Tower):
    def is_zero(self, x):
        return self.is_zero(x.a) and self.is_zero(x.b) if type(x) is Surd else super().is_zero(x)


BROKEN = {
    "conjugation": patched(GaussianField(), conj=lambda a: a),
    "principal branch": doubles(sqrt=lambda a: cmath.sqrt(a).conjugate() if a.real < 0 == a.imag else cmath.sqrt(a)),
    "zero test with a redundant root": NormalFormTower(rationals()),
    "zero test": patched(MinimalField(), is_zero=lambda a: abs(a.parts[0]) < 1e-100),
    "equal keys": patched(GaussianField(), key=lambda a: a.parts[0]),
    "arrays agree": rationals(arrays__mul=np.multiply),
    "arrays agree with single elements: the two sides differ for from_coordinates": rationals(
        arrays__from_coordinates=lambda weights, basis: weights @ np.array(list(map(int, basis)))
    ),
    "arrays agree with single elements: bits": rationals(arrays__bits=lambda a: np.zeros(len(a), int)),
    "rescale keeps the direction": rationals(rescale=lambda vector: tuple(map(abs, vector))),
    "accuracy of approximate": patched(MinimalField(), approximate=lambda a, bits: tuple(map(float, a.parts))),
    "text": patched(MinimalField(), to_text=lambda a: str(a.parts[0])),
    "division": patched(GaussianField(), div=lambda a, b: Sealed(*(part / (b.parts[0] or 1) for part in a.parts))),
}


@pytest.mark.parametrize("law", BROKEN)
def test_the_kit_names_the_broken_law(law):
    suite = type("Suite", (BackendConformance,), {"backend": BROKEN[law]})()
    complaints = []
    for name, test in inspect.getmembers(suite, inspect.ismethod):
        try:
            if name.startswith("test_"):
                test()
        except (Exception, pytest.skip.Exception) as error:
            complaints.append(str(error))
    assert any(complaint.startswith(law) for complaint in complaints), complaints


def test_an_incomplete_field_is_named():
    class Half:
        exact = True
        mul = add = None

    with pytest.raises(qsat2.PluginError, match=r"Half is not a Field: it lacks from_rational, sub"):
        qsat2.solve(qsat2.Instance(1), Half())


@pytest.mark.parametrize(
    ("text", "backend"),
    [
        ("1, 2/3", "rational"),
        ("1, i", "numberfield"),
        ("1, sqrt(2) + sqrt(3)", "numberfield"),
        ("1, 0.5", "complex"),
        ("1, sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7) + sqrt(11) + i", "tower"),
        ("2/sqrt(13), 3/sqrt(13)", "rational"),
    ],
)
def test_auto_chooses(text, backend):
    instance = qsat2.parse(f"forbid 0 : {text}")
    result = qsat2.solve(instance)
    assert result.backend == backend
    qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))


def test_a_backend_that_cannot_hold_an_entry_says_which():
    with pytest.raises(qsat2.BackendError, match=r"in.qsat:2: .*'rational'.*sqrt\(2\).*'numberfield'"):
        qsat2.solve(qsat2.parse("forbid 0 : 1, 0\nforbid 1 : 1, sqrt(2)", "in.qsat"), "rational")


@pytest.mark.parametrize("backend", ["numberfield", "tower", "complex"])
@pytest.mark.parametrize(
    "field",
    [
        "w - 3 near 0",
        "2*w^2 + w + 5 near i",
        "w^3 - 2 near 1",
        "w^3 - w - 1 near -i",
        "w^4 + 2 near 1 + i",
        "w^4 - w + 1 near 1 - i",
        "w^5 - w - 1 near i",
        "w^6 + w^5 + w^4 + w^3 + w^2 + w + 1 near i",
        "w^4 + 3*w^2 + 1 near i",
    ],
)
def test_named_roots(field, backend):
    ring = "forbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, w, -1, 0\nforbid 2 0 : 1, 0, 0, w + 1"
    text = f"field w : {field}\n{ring}\nallow 3 : w, 1"
    instance = qsat2.parse(text)
    result = qsat2.solve(instance, backend)
    oracle.check(*oracle.read(text), result, 2)
    stored = qsat2.Result.from_json(result.to_json())
    qsat2.verify(instance, stored)
    assert [complex(a.evalf()) for a in stored.state[3].to_sympy()] == pytest.approx(result.state[3].to_numpy())


@pytest.mark.parametrize("backend", ["numberfield", "tower"])
@pytest.mark.parametrize(
    ("left", "right", "equal"),
    [
        ("sqrt(5 + 2*sqrt(6))", "sqrt(2) + sqrt(3)", True),
        ("sqrt(-2)*sqrt(-3)", "-sqrt(6)", True),
        ("sqrt(-2)*sqrt(-3)", "sqrt(6)", False),
        ("sqrt(2*i)", "1 + i", True),
        ("sqrt(-3 - 4*i)", "1 - 2*i", True),
        ("sqrt(1 - sqrt(2))", "i*sqrt(sqrt(2) - 1)", True),
        ("sqrt(sqrt(-2)*sqrt(-3))", "i*sqrt(sqrt(6))", True),
        ("sqrt((i - 1/10^80)^2)", "1/10^80 - i", True),
        ("1/(sqrt(3 + 2*sqrt(2)) + 1 + sqrt(2))", "(sqrt(2) - 1)/2", True),
        ("(1 + sqrt(2))^200 + (1 - sqrt(2))^200", "(1 + sqrt(2))^200", False),
    ],
)
def test_zero_tests_are_exact(left, right, equal, backend):
    instance = qsat2.parse(f"allow 0 : 1, {left}\nallow 0 : 1, {right}")
    assert qsat2.solve(instance, backend).status == ("sat" if equal else "unsat")


def test_sympy_numbers_beyond_square_roots():
    instance = qsat2.Instance(2)
    cosine = sympy.cos(sympy.pi / 7)
    instance.allow(0, [1, 2 * cosine**2 - 1])
    instance.allow(0, [1, sympy.cos(2 * sympy.pi / 7)])
    instance.allow(1, [sympy.cbrt(2), sympy.cbrt(4)])
    instance.allow(1, [1, sympy.cbrt(2)])
    assert qsat2.solve(qsat2.parse(instance.to_text())).status == "sat"


def test_a_root_whose_conjugates_are_too_much():
    instance = qsat2.parse("field w : w^20 - w - 1 near i\nforbid 0 : 1, w")
    with pytest.raises(qsat2.LimitError, match="'complex' can hold it"):
        qsat2.solve(instance)
    assert qsat2.solve(instance, "complex").status == "sat"


def test_unused_roots_cost_nothing():
    instance = qsat2.parse("field a : a^16 - 2 near 1\nfield b : b^16 - 3 near 1\nforbid 0 : 1, 2")
    result = qsat2.solve(instance)
    assert "fields" not in result.to_json()
    qsat2.verify(instance, result)
