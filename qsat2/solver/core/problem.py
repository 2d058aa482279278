"""What the algorithms are given: rank-1 constraints over a field.

A *form* `(c00, c01, c10, c11)` on `(u, v)` demands `sum c[a][b] x[a] y[b] = 0` of their states `x` and `y`.
Each *edge* joins two qubits through one form of a shared table. An *arc* `2*form + side` is a form seen
from its first qubit (side 0) or from its second, so `arc ^ 1` is the way back.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from qsat2.graphs.buffers import Indices, Ints, int_array

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic
    from qsat2.field import Element, Vector


@dataclass(eq=False, repr=False, slots=True)
class Rows:
    """Rank-1 constraints on the same number of qubits, and where in the input each came from."""

    qubits: Ints
    form: Ints
    constraint: Ints
    # The table of forms: an array for each coefficient, and each form's row number in its constraint.
    coefficients: Vector
    label: Ints

    def __len__(self) -> int:
        return len(self.form)

    def cite(self, rows: Sequence[int] | Indices) -> Ints:
        """The (constraint, row) pairs by which a proof names these rows."""
        rows = int_array(rows)
        cited = np.empty((len(rows), 2), np.int32)
        cited[:, 0], cited[:, 1] = self.constraint.take(rows), self.label.take(self.form.take(rows))
        return cited


@dataclass(eq=False, repr=False, slots=True)
class Problem:
    num_qubits: int
    # The field of the input, and the same with square roots adjoined on demand.
    field: Arithmetic
    closure: Arithmetic
    edges: Rows
    units: Rows
    # The index of a constraint that nothing satisfies (an empty clause), if there is one.
    contradiction: int | None
    cache: bool


class Ring(Protocol):
    """A field, its arrays, or its image modulo a prime."""

    @property
    def add(self) -> Callable[[Element, Element], Element]: ...

    @property
    def sub(self) -> Callable[[Element, Element], Element]: ...

    @property
    def mul(self) -> Callable[[Element, Element], Element]: ...

    @property
    def neg(self) -> Callable[[Element], Element]: ...
