"""The tower over the rationals for one input, whose arrays hold the input's own square roots in machine words."""

from __future__ import annotations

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

    def _arrays_over(self, narrow: object) -> TowerArrays:
        """This adjoins roots, so it waits for the first use of arrays: observers are listening by then."""
        if not 0 < len(self._generators) <= _MOST_GENERATORS:
            return super()._arrays_over(narrow)
        from qsat2_backends.towers.surd_coordinates import arrays_over

        try:
            arrays = arrays_over(self, (algebraic.evaluate(generator, self) for generator in self._generators))
        except InputError:
            # The entry at fault is named when it is read.
            arrays = None
        return arrays or super()._arrays_over(narrow)
