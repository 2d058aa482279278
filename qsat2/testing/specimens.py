"""A field under test, with sample elements whose values are known without it."""

from __future__ import annotations

import cmath
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from qsat2 import registry
from qsat2.errors import BackendError
from qsat2.evaluation.arithmetic import Arithmetic, with_square_roots
from qsat2.evaluation.evaluate import Evaluator
from qsat2.evaluation.exact import rounded_entry
from qsat2.evaluation.roots import parse_root
from qsat2.field import BackendLike, Element, FieldRequest
from qsat2.numbers.expression import generators
from qsat2.numbers.notation.parser import parse_entry

ROOT = parse_root("w : w^3 - 2 near -0.63 + 1.09*i")
_RATIONALS: dict[str, complex] = {"0": 0, "1": 1, "-3": -3, "7/4": 1.75}
_SAMPLES: list[dict[str, complex]] = [
    _RATIONALS | {"-1": -1, "-2/9": -2 / 9, "49/25": 1.96},
    _RATIONALS | {"i": 1j, "-3 - 4*i": -3 - 4j, "1/2 - 2*i": 0.5 - 2j},
    _RATIONALS | {"sqrt(2)": 2**0.5, "1 - sqrt(2)": 1 - 2**0.5, "3 - 2*sqrt(2)": 3 - 8**0.5},
    _RATIONALS | {"i": 1j, "sqrt(2) - i": 2**0.5 - 1j, "sqrt(1 + i)": cmath.sqrt(1 + 1j)},
    _RATIONALS | {"w": 2 ** (1 / 3) * cmath.exp(2j * cmath.pi / 3)},
]


class Sample(NamedTuple):
    text: str
    element: Element
    value: complex


def require(holds: Any, law: str, detail: str) -> None:
    if not holds:
        raise AssertionError(f"{law}: {detail}")


class Specimen:
    def __init__(self, backend: BackendLike, values: dict[str, complex]) -> None:
        entries = {text: parse_entry(text, {"w": ROOT})[0] for text in values}
        self.field: Any = registry.resolve_backend(backend).field(FieldRequest(generators(entries.values())))
        self.f = Arithmetic(self.field)
        evaluate = Evaluator(self.f)
        self.samples = [
            Sample(text, evaluate(entry if self.f.exact else rounded_entry(entry, self.f)), complex(values[text]))
            for text, entry in entries.items()
        ]
        self.closure = with_square_roots(self.f)

    def rational(self, value: int | Fraction) -> Element:
        return self.f.from_rational(value.numerator, value.denominator)

    def expect(self, element: Element, value: complex, law: str, what: str) -> None:
        found = self.closure.to_complex(element)
        require(cmath.isclose(found, value, rel_tol=1e-11, abs_tol=1e-11), law, f"{what} gave {found}, not {value}")

    def expect_equal(self, a: Element, b: Element, law: str, what: str) -> None:
        require(self.closure.is_zero(self.closure.sub(a, b)), law, f"the two sides differ for {what}")


def specimens(backend: BackendLike) -> Iterator[Specimen]:
    """One for each set of samples that the backend can hold. Every backend holds the rationals."""
    for values in _SAMPLES:
        try:
            specimen = Specimen(backend, values)
        except BackendError:
            require(values is not _SAMPLES[0], "protocol", "the backend must hold the rationals")
        else:
            yield specimen
