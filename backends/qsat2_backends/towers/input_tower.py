"""The tower over the rationals for one input, whose arrays hold the input's own square roots in machine words."""

from __future__ import annotations

from functools import cached_property

from qsat2 import InputError, algebraic
from qsat2.field import Entry
from qsat2_backends.rationals.rational import Rationals
from qsat2_backends.towers.tower import Tower
from qsat2_backends.towers.tower_arrays import TowerArrays

# Four roots have no more products than this.
_MOST_GENERATORS = 15


class InputTower(Tower):
    def __init__(self, generators: tuple[Entry, ...]) -> None:
        super().__init__(Rationals())
        self._generators = generators
        # Observers must be listening before a root is adjoined, and most towers never need arrays.
        self._rational_arrays: TowerArrays = vars(self).pop("arrays")

    @cached_property
    def arrays(self) -> TowerArrays:  # type: ignore[override]
        if not 0 < len(self._generators) <= _MOST_GENERATORS:
            return self._rational_arrays
        from qsat2_backends.towers.surd_coordinates import arrays_over

        try:
            arrays = arrays_over(self, (algebraic.evaluate(generator, self) for generator in self._generators))
        except InputError:
            # The entry at fault is named when it is read.
            arrays = None
        return arrays or self._rational_arrays
