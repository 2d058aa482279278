"""A tower in bulk: the base field's own arrays, for as long as no square root is in them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from qsat2.algebraic import object_array
from qsat2.field import Element, Vector
from qsat2_backends.words import Column


class TowerArrays:
    """An array of objects holds the tower's elements themselves. Any other is the base's."""

    def __init__(self, tower: Any, base: Any) -> None:
        self._tower, self._base = tower, base
        self.add, self.sub, self.mul, self.conj = map(self._elementwise, ("add", "sub", "mul", "conj"))

    def _elementwise(self, name: str) -> Callable[..., Column]:
        def operation(*arrays: Column) -> Column:
            if _are_narrow(*arrays):
                return self._own(getattr(self._base, name)(*arrays))
            return object_array(list(map(getattr(self._tower, name), *map(self.unpack, arrays))))

        return operation

    def _own(self, array: Column) -> Column:
        """The objects in the base's arrays need not be its elements."""
        return array if _are_narrow(array) else object_array(self._base.unpack(array))

    def pack(self, elements: list[Element]) -> Column:
        return (
            self._own(self._base.pack(elements)) if all(map(self._tower.is_base, elements)) else object_array(elements)
        )

    def unpack(self, array: Column) -> list[Element]:
        return list(self._base.unpack(array) if _are_narrow(array) else array)

    def from_numpy(self, values: Column) -> Column | None:
        array = self._base.from_numpy(values) if hasattr(self._base, "from_numpy") else None
        return None if array is None else self._own(array)

    def is_zero(self, a: Column) -> Column:
        return np.asarray(self._base.is_zero(a) if _are_narrow(a) else list(map(self._tower.is_zero, a)), bool)

    def rescale(self, columns: Vector) -> Vector:
        if _are_narrow(*columns) and hasattr(self._base, "rescale"):
            return tuple(map(self._own, self._base.rescale(columns)))
        vectors = list(map(self._tower.rescale, zip(*map(self.unpack, columns), strict=True)))
        return tuple(self.pack([vector[index] for vector in vectors]) for index in range(len(columns)))


def _are_narrow(*arrays: Column) -> bool:
    return not any(array.dtype.hasobject for array in arrays)
