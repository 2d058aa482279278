"""A field with every optional operation filled in, so that callers need not ask what it offers."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from functools import partial, reduce
from operator import itemgetter
from typing import Any, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from qsat2 import registry
from qsat2.errors import PluginError
from qsat2.evaluation import contract
from qsat2.field import Element, Field, Vector
from qsat2.runtime.deadline import check_enforced, enforced_seconds

Column: TypeAlias = NDArray[Any]
Unary = Callable[[Any], Any]
Binary = Callable[[Any, Any], Any]

# Work on shorter numbers takes time in proportion to the input, and is allowed to finish after a time limit.
_LONG_BITS = 256


def _nothing(_: object) -> None:
    return None


class Arithmetic:
    def __init__(self, field: Field) -> None:
        contract.check_field(field)
        self.field = field
        self._arrays: ArrayArithmetic | None = None
        self.exact = field.exact
        self.tolerance: float = 0.0 if self.exact else self._offered("tolerance")
        self.epsilon: float = 0.0 if self.exact else self._offered("epsilon")
        self.from_rational = field.from_rational
        self.add: Binary = field.add
        self.sub: Binary = field.sub
        self.mul: Binary = field.mul
        self.div: Binary = field.div
        self.conj: Unary = field.conj
        self.is_zero: Unary = field.is_zero
        self.to_text: Callable[[Element], str] = partial(contract.to_text, field)
        self.zero = field.from_rational(0, 1)
        self.one = field.from_rational(1, 1)
        self.neg: Unary = getattr(field, "neg", None) or (lambda a: self.sub(self.zero, a))
        self.sqrt: Unary | None = getattr(field, "sqrt", None)
        self.exact_sqrt: Unary = getattr(field, "exact_sqrt", None) or _nothing
        self.from_root: Unary = getattr(field, "from_root", None) or _nothing
        self.key: Callable[[Element], Hashable] | None = getattr(field, "key", None)
        self.bits: Callable[[Element], int] = getattr(field, "bits", None) or (lambda a: 0)
        self.magnitude: Callable[[Element], float] = getattr(field, "magnitude", None) or self._magnitude
        self.rescale: Callable[[Vector], Vector] = getattr(field, "rescale", None) or self._rescale
        self.is_base: Callable[[Element], bool] = getattr(field, "is_base", None) or (lambda a: False)
        self.residue: Callable[[Element], int | None] | None = getattr(field, "residue", None)
        self.short_relation: Callable[[Vector], Vector | None] | None = getattr(field, "short_relation", None)
        if self.exact and math.isfinite(enforced_seconds()):
            self.mul, self.div = self._within_time(self.mul), self._within_time(self.div)

    def _within_time(self, operation: Binary) -> Binary:
        def checked(a: Element, b: Element) -> Element:
            if not enforced_seconds() and max(self.bits(a), self.bits(b)) > _LONG_BITS:
                check_enforced()
            return operation(a, b)

        return checked

    def _offered(self, name: str) -> Any:
        return getattr(self.field, name, None)

    @property
    def residues(self) -> Residues:
        """The field in which `residue` lands."""
        return Residues(int(self._offered("prime")))

    @property
    def arrays(self) -> ArrayArithmetic:
        if self._arrays is None:
            self._arrays = ArrayArithmetic(self, contract.checked_arrays(self.field))
        return self._arrays

    @property
    def sees_growth(self) -> bool:
        """Whether it can be seen when numbers grow too large to compute them all."""
        return not self.exact or self._offered("bits") is not None

    @property
    def works_in_bulk(self) -> bool:
        return self.sees_growth and self.arrays.are_own

    def weight(self, a: Element) -> float:
        """How good a pivot the element is: in floats, its size."""
        return float(not self.is_zero(a)) if self.exact else self.magnitude(a)

    def to_mpc(self, a: Element, bits: int) -> Any:
        return contract.to_mpc(self.field, a, bits)

    def outweighs(self, a: Element, b: Element) -> bool:
        """Whether `abs(a) > abs(b)`, up to rounding. In an exact field, rounding does not break a tie."""
        if not self.exact:
            return self._magnitude(a) > self._magnitude(b)
        return bool(abs(self.to_mpc(a, 40)) > abs(self.to_mpc(b, 40)) * (1 + 2.0**-36))

    def to_complex(self, a: Element) -> complex:
        return contract.to_complex(self.field, a)

    def _magnitude(self, a: Element) -> float:
        return abs(self.to_complex(a))

    def _rescale(self, vector: Vector) -> Vector:
        if self.exact:
            return vector
        largest = max(map(self.magnitude, vector))
        if not largest:
            return vector
        # Squares of the raw entries could overflow.
        shrink = self.from_rational(*math.ldexp(1.0, -math.frexp(largest)[1]).as_integer_ratio())
        vector = tuple(self.mul(a, shrink) for a in vector)
        total = self.zero
        for a in vector:
            total = self.add(total, self.mul(a, self.conj(a)))
        norm = self._offered("sqrt")(total)
        return tuple(self.div(a, norm) for a in vector)


class ArrayArithmetic:
    """The same operations on whole arrays: the field's own where it has them, else one call an element."""

    def __init__(self, scalars: Arithmetic, own: Any) -> None:
        self._scalars = scalars
        self._own = own
        self.are_own = own is not None
        self.exact = scalars.exact
        self.pack: Callable[[list[Element]], Column] = own.pack if own else object_array
        self.unpack: Callable[[Column], list[Element]] = own.unpack if own else list
        self.add: Binary = getattr(own, "add", None) or partial(self._mapped, scalars.add, None)
        self.sub: Binary = getattr(own, "sub", None) or partial(self._mapped, scalars.sub, None)
        self.mul: Binary = getattr(own, "mul", None) or partial(self._mapped, scalars.mul, None)
        self.neg: Unary = getattr(own, "neg", None) or partial(self._mapped, scalars.neg, None)
        self.conj: Unary = getattr(own, "conj", None) or partial(self._mapped, scalars.conj, None)
        self.is_zero: Unary = getattr(own, "is_zero", None) or partial(self._mapped, scalars.is_zero, bool)
        self.magnitude: Unary = getattr(own, "magnitude", None) or partial(self._mapped, scalars.magnitude, float)
        self.bits: Unary = getattr(own, "bits", None) or partial(self._mapped, scalars.bits, int)
        self.to_numpy: Unary = getattr(own, "to_numpy", None) or partial(self._mapped, scalars.to_complex, complex)
        self.to_text: Callable[[Column], list[str]] = getattr(own, "to_text", None) or self._to_text
        self.propagate: Callable[[Vector, Column, Vector], Vector | None] | None = getattr(own, "propagate", None)
        self.from_numpy: Unary = getattr(own, "from_numpy", _nothing)
        self.to_coordinates: Callable[[Column], tuple[NDArray[np.int64], list[Element]] | None] = getattr(
            own, "to_coordinates", _nothing
        )
        self.rescale: Callable[[Vector], Vector] = getattr(own, "rescale", None) or self._rescale

    def _to_text(self, array: Column) -> list[str]:
        return list(map(self._scalars.to_text, self.unpack(array)))

    def _mapped(self, scalar: Callable[..., Any], dtype: type | None, *arrays: Column) -> Column:
        values = list(map(scalar, *map(self.unpack, arrays)))
        return self.pack(values) if dtype is None else np.array(values, dtype=dtype)

    def div(self, a: Column, b: Column) -> Column:
        return self._mapped(self._scalars.div, None, a, b)

    def zeros(self, count: int) -> Column:
        return self.pack([self._scalars.zero]).repeat(count)

    def from_coordinates(self, weights: NDArray[np.int64], basis: list[Element]) -> Column | None:
        """The sum of weight times element for each row, or None if the field takes no integers in bulk."""
        own = getattr(self._own, "from_coordinates", None)
        if own is not None and (total := own(weights, basis)) is not None:
            return cast(Column, total)
        columns = [self.from_numpy(np.ascontiguousarray(column)) for column in weights.T]
        if any(column is None for column in columns):
            return None
        copies = (self.pack([element]).repeat(len(weights)) for element in basis)
        return cast(Column, reduce(self.add, map(self.mul, columns, copies)))

    def where(self, chosen: NDArray[np.bool_], first: Column, second: Column) -> Column:
        if first.dtype == second.dtype and first.dtype.kind != "V":
            return np.where(chosen, first, second)
        return self.join(second, first).take(np.arange(len(chosen)) + len(chosen) * chosen)

    def key(self, columns: Vector) -> NDArray[np.int64] | None:
        """A row of words for each vector, equal only for equal vectors. None unless the dtypes have a fixed width."""
        if any(column.dtype.hasobject or column.itemsize % 8 for column in columns):
            return None
        return np.hstack([np.ascontiguousarray(c).view(np.int64).reshape(len(c), c.itemsize // 8) for c in columns])

    def to_columns(self, vectors: list[Vector], width: int) -> Vector:
        """One array for each coordinate of the vectors."""
        return tuple([self.pack(list(map(itemgetter(index), vectors))) for index in range(width)])

    def to_vectors(self, columns: Vector) -> list[Vector]:
        return list(zip(*map(self.unpack, columns), strict=True))

    def join(self, first: Column, second: Column) -> Column:
        if not len(first) or not len(second):
            return first if len(first) else second
        if first.dtype == second.dtype:
            return np.concatenate([first, second])
        return self.pack(self.unpack(first) + self.unpack(second))

    def join_columns(self, parts: list[Vector]) -> Vector:
        """The vectors of all the parts, in one array for each coordinate."""
        if len(parts) > 1:
            parts = [part for part in parts if len(part[0])] or parts[:1]
        if len(parts) == 1:
            return parts[0]
        return tuple(
            np.concatenate(arrays)
            if len({array.dtype for array in arrays}) == 1
            else self.pack([element for array in arrays for element in self.unpack(array)])
            for arrays in zip(*parts, strict=True)
        )

    def interleaved(self, columns: Vector) -> Column:
        """The entries of the first vector, then those of the second, and so on."""
        if any(column.dtype != columns[0].dtype for column in columns):
            return self.pack([a for vector in self.to_vectors(columns) for a in vector])
        entries = np.empty(len(columns) * len(columns[0]), columns[0].dtype)
        for place, column in enumerate(columns):
            entries[place :: len(columns)] = column
        return entries

    def _rescale(self, columns: Vector) -> Vector:
        return self.to_columns(list(map(self._scalars.rescale, self.to_vectors(columns))), len(columns))


class Residues:
    """Enough of the integers modulo a prime to follow a state along edges."""

    def __init__(self, prime: int) -> None:
        self._prime = prime

    def add(self, a: int, b: int) -> int:
        return (a + b) % self._prime

    def sub(self, a: int, b: int) -> int:
        return (a - b) % self._prime

    def mul(self, a: int, b: int) -> int:
        return a * b % self._prime

    def div(self, a: int, b: int) -> int:
        return a * pow(b, -1, self._prime) % self._prime

    def neg(self, a: int) -> int:
        return -a % self._prime


def with_square_roots(field: Arithmetic, on_extension: Callable[[str], None] | None = None) -> Arithmetic:
    if field.sqrt is not None:
        return field
    extended = registry.manager().hook.qsat2_extend_field(field=field.field, on_extension=on_extension)
    if extended is None:
        raise PluginError("no plugin supplies square roots: is qsat2 installed?")
    return Arithmetic(extended)


def object_array(elements: list[Element]) -> Column:
    """Unlike `numpy.array`, this never asks an element whether it is a sequence or a number.

    Args:
        elements: Of any field.

    Returns:
        A one-dimensional array of dtype `object`.
    """
    return np.fromiter(elements, dtype=object, count=len(elements))
