"""A modular filter, which shows cheaply that a huge number is not zero: its image modulo a prime is not.

A zero image shows nothing, and the exact value is then computed, so verdicts stay exact.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qsat2.solver.core import linear
from qsat2.solver.core.lazy.deferred_checks import FORCES, OPEN, DeferredChecks

if TYPE_CHECKING:
    from qsat2.field import Vector
    from qsat2.solver.core.lazy.trail import Trail


def filter_products(trail: Trail, checks: DeferredChecks) -> None:
    """Spare a long path with many product edges on it from being evaluated at every one of them."""
    images = _ModularImages(trail)
    for index in range(checks.checked, checks.planned):
        arc = checks.arc[index]
        if checks.outcome[index] == OPEN and trail.states.is_product[arc >> 1]:
            checks.outcome[index] = FORCES if images.surely_forces(checks.source[index], arc) else OPEN


class _ModularImages:
    def __init__(self, trail: Trail) -> None:
        self._trail = trail
        self._field = trail.states.problem.field
        self._residues = self._field.residues
        self._images: dict[int, Vector] = {}
        self._forms: dict[int, Vector] = {}

    def surely_forces(self, position: int, arc: int) -> bool:
        """Whether the state at `position` is certainly not the kernel of a product arc."""
        return any(linear.contract(self._residues, self._form(arc), self._image(position)))

    def _image(self, position: int) -> Vector:
        trail, path = self._trail, []
        while position not in self._images and trail.state[position] < 0:
            path.append(position)
            position = trail.parent[position]
        image = self._images.get(position) or self._project(trail.states.vector(trail.state[position]))
        for position in reversed(path):
            image = self._images[position] = linear.transfer(self._residues, self._form(trail.arc[position]), image)
        return image

    def _form(self, arc: int) -> Vector:
        if arc not in self._forms:
            self._forms[arc] = self._project(self._trail.states.form(arc))
        return self._forms[arc]

    def _project(self, vector: Vector) -> Vector:
        assert self._field.residue is not None
        image = tuple(map(self._field.residue, vector))
        return (0,) * len(image) if None in image else image
