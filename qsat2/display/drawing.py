"""Pictures of an interaction graph, with the spins of its solution or with what cannot be met."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from qsat2 import limits, registry
from qsat2.display.canvas import INK, Canvas, Pair
from qsat2.display.placement import graph_positions, lattice_width
from qsat2.errors import LimitError, counted
from qsat2.field import DEFAULT_TOLERANCE, Vector
from qsat2.graphs.buffers import Indices, Ints
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, table_of
from qsat2.instances.qubits import checked_qubits, qubit_numbers
from qsat2.instances.substitution import require_values
from qsat2.linear_algebra.elimination import independent
from qsat2.results.result import Result
from qsat2.results.state import State
from qsat2.solver.core import linear
from qsat2.solver.lowering import lower

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NEIGHBOURHOOD = 60
# Colour, width, and whether it is dashed.
_EDGE_STYLES = {
    "product": ("#e69f00", 1.6, True),
    "entangled": ("#0072b2", 1.6, False),
    "rank 2 or more": (INK, 3.2, False),
}
_CONFLICT_COLOUR, _PAIR_COLOUR = "#ff9d9d", "#a8e0b0"


class _Part:
    """The qubits that are shown, and the rows of `ends` that lie among them. A row is a pair, or a qubit and -1."""

    def __init__(self, num_qubits: int, ends: Ints, conflict: Sequence[int], around: Iterable[int] | None) -> None:
        self._num_qubits, self._conflict = num_qubits, ends[conflict]
        self._width = lattice_width(num_qubits, ends[ends[:, 1] >= 0])
        if around is None and num_qubits <= (limits.DRAWN_LATTICE_QUBITS if self._width else limits.DRAWN_QUBITS):
            self.qubits: Indices = np.arange(num_qubits)
        else:
            chosen = [] if around is None else qubit_numbers(around, "around")
            centre = self._conflict if around is None else [checked_qubits(q, num_qubits)[0] for q in chosen]
            self.qubits = _neighbourhood(num_qubits, ends, np.setdiff1d(centre, [-1]))
        self.rows = np.flatnonzero(np.isin(ends, [*self.qubits, -1]).all(axis=1))

    def canvas(self, pairs: list[Pair], conflict_name: str, state: State | None) -> Canvas:
        """With the conflict and the entangled pairs on it, which lie beneath the edges."""
        shown, width = self.qubits, self._width
        if width and np.ptp(shown // width) < 60 and np.ptp(shown % width) < 60:
            canvas = Canvas({q: np.array([q % width, -(q // width)], float) for q in shown.tolist()}, on_lattice=True)
        else:
            canvas = Canvas(graph_positions(shown.tolist(), pairs), on_lattice=False)
        conflict = self._conflict.tolist()
        canvas.edges(conflict, conflict_name, _CONFLICT_COLOUR, 9)
        canvas.marks([q for q, other in conflict if other < 0], conflict_name, 2, color=_CONFLICT_COLOUR)
        if state is not None:
            canvas.edges([(f.qubits[0], f.qubits[1]) for f in state.pairs()], "entangled pair", _PAIR_COLOUR, 13)
        return canvas

    def size_text(self, noun: str) -> str:
        return f"{len(self.qubits):,} of " * (len(self.qubits) < self._num_qubits) + counted(self._num_qubits, noun)


def draw_constraints(instance: Instance, result: Result, around: Iterable[int] | None) -> Figure:
    require_values(table_of(instance))
    ends = table_of(instance).qubits
    part = _Part(instance.num_qubits, ends, result.core or [], around)
    kinds = _edge_kinds(instance.subset(part.rows))
    canvas = part.canvas(list(kinds), "unsat core", result.state)
    for kind, style in _EDGE_STYLES.items():
        canvas.edges([pair for pair in kinds if kinds[pair] == kind], kind, *style)
    single = [qubit for qubit, other in ends[part.rows].tolist() if other < 0]
    canvas.marks(single, "one-qubit constraint", 1.2, marker="s", facecolor="none", edgecolor=INK)
    canvas.qubits(None if result.state is None else result.state.bloch_vectors()[part.qubits])
    return canvas.finish(f"{result.status}: {part.size_text('qubit')}")


def draw_bonds(
    num_qubits: int,
    ends: Ints,
    conflict: Sequence[int],
    state: State | None,
    headline: str,
    around: Iterable[int] | None,
    labels: Sequence[Hashable],
) -> Figure:
    """`ends` has a row for each bond of a Hamiltonian, and `conflict` lists the rows that are to blame."""
    part = _Part(num_qubits, ends, conflict, around)
    bonds = [(u, v) for u, v in ends[part.rows].tolist() if v >= 0]
    canvas = part.canvas(bonds, "bonds that cannot all have their lowest energy", state)
    # Alone, a bond needs no legend.
    canvas.edges(bonds, "bond" if len(conflict) or (state is not None and state.pairs()) else "", INK, 1.8)
    canvas.qubits(None if state is None else state.bloch_vectors()[part.qubits], labels)
    return canvas.finish(headline, f"{part.size_text('spin')}, {counted(int((ends[:, 1] >= 0).sum()), 'bond')}")


def _neighbourhood(num_qubits: int, ends: Ints, shown: Indices) -> Indices:
    if not 0 < len(shown) <= limits.DRAWN_QUBITS:
        what = f"{len(shown):,} qubits" if len(shown) else counted(num_qubits, "qubit")
        raise LimitError(f"{what} are too many to draw: choose a few to draw around (--around QUBITS, or around=)")
    room = max(len(shown), _NEIGHBOURHOOD)
    while len(shown) < room and len(new := np.setdiff1d(ends[np.isin(ends, shown).any(axis=1)], [*shown, -1])):
        shown = np.union1d(shown, new[: 2 * room - len(shown)])
    return shown


def _edge_kinds(instance: Instance) -> dict[Pair, str]:
    embedding = Embedding(table_of(instance), registry.resolve_backend("auto"), DEFAULT_TOLERANCE)
    f, edges = embedding.field, lower(embedding, embedding.field, cache=True).edges
    table, forms = f.arrays.to_vectors(edges.coefficients), defaultdict(list)
    for (u, v), form in zip(edges.qubits.tolist(), edges.form.tolist(), strict=True):
        forms[min(u, v), max(u, v)].append(table[form] if u < v else linear.transpose(table[form]))

    def kind(rows: list[Vector]) -> str:
        if len(independent(f, rows)) > 1:
            return "rank 2 or more"
        return "product" if f.is_zero(linear.determinant(f, rows[0])) else "entangled"

    return {pair: kind(rows) for pair, rows in forms.items()}
