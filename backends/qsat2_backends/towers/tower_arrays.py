"""A tower in bulk: arrays of fixed width for as long as the elements fit them, and else the elements themselves."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qsat2.algebraic import object_array
from qsat2.field import Element, Vector
from qsat2_backends.rationals.machine_words import Column


class TowerArrays:
    """An array of objects holds the tower's elements. Any other is of the arrays `narrow`, which take what `fits`."""

    def __init__(self, tower: Any, narrow: Any, fits: Callable[[Element], bool]) -> None:
        self._tower, self._narrow, self._fits = tower, narrow, fits
        self.add, self.sub, self.mul, self.conj = map(self._elementwise, ("add", "sub", "mul", "conj"))
        if hasattr(narrow, "neg"):
            self.neg = self._elementwise("neg")
        self.is_zero = self._reading("is_zero", tower.is_zero, bool)
        if hasattr(narrow, "bits") and hasattr(tower, "bits"):
            self.bits = self._reading("bits", tower.bits, np.int64)
        if hasattr(narrow, "to_numpy"):
            self.to_numpy = self._reading("to_numpy", lambda x: complex(*map(float, tower.approximate(x, 55))), complex)

    def _elementwise(self, name: str) -> Callable[..., Column]:
        def operation(*arrays: Column) -> Column:
            if _are_narrow(*arrays):
                return self._own(getattr(self._narrow, name)(*arrays))
            return object_array(list(map(getattr(self._tower, name), *map(self.unpack, arrays))))

        return operation

    def _reading(self, name: str, scalar: Callable[[Element], object], dtype: type) -> Callable[[Column], Column]:
        return lambda a: np.asarray(getattr(self._narrow, name)(a) if _are_narrow(a) else list(map(scalar, a)), dtype)

    def _own(self, array: Column) -> Column:
        """The objects in the narrow arrays need not be the tower's elements."""
        return array if _are_narrow(array) else object_array(self._narrow.unpack(array))

    def pack(self, elements: list[Element]) -> Column:
        return self._own(self._narrow.pack(elements)) if all(map(self._fits, elements)) else object_array(elements)

    def unpack(self, array: Column) -> list[Element]:
        return list(self._narrow.unpack(array) if _are_narrow(array) else array)

    def from_numpy(self, values: Column) -> Column | None:
        array = self._narrow.from_numpy(values) if hasattr(self._narrow, "from_numpy") else None
        return None if array is None else self._own(array)

    def from_coordinates(self, weights: Column, basis: list[Element]) -> Column | None:
        suits = hasattr(self._narrow, "from_coordinates") and all(map(self._fits, basis))
        array = self._narrow.from_coordinates(weights, basis) if suits else None
        return None if array is None else self._own(array)

    def to_coordinates(self, array: Column) -> tuple[Column, list[Element]] | None:
        suits = hasattr(self._narrow, "to_coordinates") and _are_narrow(array)
        return self._narrow.to_coordinates(array) if suits else None

    def rescale(self, columns: Vector) -> Vector:
        if _are_narrow(*columns) and hasattr(self._narrow, "rescale"):
            return tuple(map(self._own, self._narrow.rescale(columns)))
        vectors = list(map(self._tower.rescale, zip(*map(self.unpack, columns), strict=True)))
        return tuple(self.pack([vector[index] for vector in vectors]) for index in range(len(columns)))


def _are_narrow(*arrays: Column) -> bool:
    return not any(array.dtype.hasobject for array in arrays)
