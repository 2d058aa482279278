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
