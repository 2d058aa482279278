"""What an instance holds, as a value that the other layers read."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from qsat2.field import Root
from qsat2.graphs.buffers import Indices, Ints, int_array
from qsat2.instances.constraint import Constraint
from qsat2.instances.kets import NO_KETS, Kets
from qsat2.instances.stacks import Part, Stack, chained, generators_of, parts_of, taken
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import Names


class Source(NamedTuple):
    """The file that the first constraints came from, and the line of each."""

    name: str
    lines: Ints
    # A message for each way in which the file may mean another number of solutions than `count` gives.
    count_warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Table:
    """Constraint `k` acts on `qubits[k]`, where a missing qubit is -1, and equal constraints share `kinds[k]`.

    A kind below `len(kets)` forbids that ket. The later kinds are in `listed`, which may be a `Chain`.
    """

    num_qubits: int
    qubits: Ints
    kinds: Ints
    kets: Kets = NO_KETS
    listed: Sequence[Constraint] = ()
    # The roots that were given a name.
    roots: Mapping[str, Root] = field(default_factory=dict)
    source: Source | None = None
    # Those that have no value. No stack holds one.
    parameters: tuple[str, ...] = ()

    @property
    def names(self) -> Names:
        """What the names in further entries mean."""
        return {**self.roots, **{name: ex.Parameter(name) for name in self.parameters}}

    @property
    def exact(self) -> bool:
        if len(self.kets) and self.kets.approximate:
            return False
        for part in parts_of(self.listed):
            if part.kets.approximate if type(part) is Stack else any(c.approximate for c in part):
                return False
        return True

    def parts(self) -> Iterator[tuple[int, Part]]:
        """All kinds, in stacks and tuples that are not empty, each with the number of its first."""
        if first := len(self.kets):
            yield 0, Stack("forbid", 1, self.kets)
        for part in parts_of(self.listed):
            yield first, part
            first += len(part)

    def constraint(self, kind: int) -> Constraint:
        if kind >= len(self.kets):
            return self.listed[kind - len(self.kets)]
        return Constraint("forbid", (self.kets.ket(kind),), self.kets.is_approximate(kind))

    def place(self, index: int) -> str:
        """Where a constraint came from, for a person."""
        if self.source is None or index >= len(self.source.lines):
            return f"constraint {index}"
        return f"{self.source.name}:{self.source.lines[index]}"

    def all_roots(self) -> dict[str, Root]:
        """The roots that were given a name, and those that came in through SymPy."""
        found = (generator for _, part in self.parts() for generator in generators_of(part))
        return dict(self.roots) | {root.name: root for root in found if type(root) is Root}

    def take(self, chosen: Indices) -> Table:
        """The table of just these constraints, in this order."""
        used, kinds = np.unique(self.kinds[chosen], return_inverse=True)
        split, source = len(self.kets), self.source
        if source is not None:
            source = source._replace(lines=source.lines[chosen]) if (chosen < len(source.lines)).all() else None
        parts = [
            taken(part, used[slice(*np.searchsorted(used, [first, first + len(part)]))] - first)
            for first, part in self.parts()
            if first >= split
        ]
        return replace(
            self,
            qubits=self.qubits[chosen],
            kinds=int_array(kinds),
            kets=self.kets.take(used[used < split]),
            listed=chained(parts),
            source=source,
        )
