"""A field that breaks the protocol is told which member is at fault."""

from decimal import Decimal

import pytest

import qsat2
from fields import GaussianField

RING = "forbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, 1, -1, 0\nforbid 2 0 : 2, 0, 0, -1\n"
REQUIRED = ["exact", "from_rational", "add", "sub", "mul", "div", "conj", "is_zero", "approximate", "to_text"]


@pytest.mark.parametrize("observers", [[], ["counter"]])
@pytest.mark.parametrize(
    ("members", "cause"),
    [
        *(({name: None}, f"Mine is not a Field: it lacks {name}$") for name in REQUIRED),
        ({"exact": False, "tolerance": 1e-9}, "exact = False: it lacks sqrt, epsilon"),
        ({"exact": lambda self: False}, "exact must be an attribute"),
        ({"mul": lambda self, a: a}, r"Mine.mul must be a method that takes \(self, a, b\)"),
        ({"from_rational": lambda n, d: n}, r"from_rational .*\(self, numerator, denominator\)"),
        ({"approximate": lambda self, a, *, bits: a}, r"approximate .*\(self, a, bits\)"),
        ({"neg": lambda self: 0}, r"neg .*\(self, a\)"),
        ({"bits": 64}, "bits must be a method"),
        ({"residue": lambda self, a: 0}, "lacks prime"),
        ({"arrays": object()}, "lacks pack, unpack"),
        ({"approximate": lambda self, a, bits: complex(*a.parts)}, "approximate.* pair .* not complex"),
        ({"approximate": lambda self, a, bits: a.parts[:1]}, r"approximate.* not \(Fraction\)"),
        ({"approximate": lambda self, a, bits: (Decimal(1), "0")}, r"approximate.* not \(Decimal, str\)"),
        ({"approximate": lambda self, a, bits: None}, "approximate.* not NoneType"),
    ],
)
def test_members(members, cause, observers):
    with pytest.raises(qsat2.PluginError, match=cause):
        qsat2.solve(qsat2.parse(RING), type("Mine", (GaussianField,), members)(), observers=observers).to_json()


def test_integers_that_str_refuses():
    field = type("Mine", (GaussianField,), {"to_text": lambda self, a: str(a.parts[0])})()
    with pytest.raises(qsat2.PluginError, match=r"to_text.*gmpy2\.mpz"):
        qsat2.solve(qsat2.parse("allow 0 : 1, 10^5000"), field).to_json()


class Backend:
    name = "mine"

    def field(self):
        return GaussianField()


class Proxy(qsat2.FieldProxy):
    def call(self, name, operation):
        return operation()


def observer(attach):
    return type("Mine", (), {"qsat2_attach": attach})()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"backend": Backend()}, r"Backend.field .*\(self, request\)"),
        ({"observers": observer(lambda: None)}, "must be self"),
        ({"observers": observer(lambda self, probe: probe.wrap_field(lambda: None))}, "takes a field"),
        ({"observers": observer(lambda self, probe: probe.wrap_field(Proxy))}, r"Proxy.call .*operation, a"),
    ],
)
def test_methods_of_plugins_with_the_wrong_arguments(options, cause):
    with pytest.raises(qsat2.PluginError, match=cause):
        qsat2.solve(qsat2.parse(RING), **options)
