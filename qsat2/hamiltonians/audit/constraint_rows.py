"""The rows of an instance's constraints in doubles, each written on two qubits."""

from __future__ import annotations

import numpy as np

from qsat2 import registry
from qsat2.checking.rows import rows_of
from qsat2.graphs.buffers import Complexes, Indices
from qsat2.instances.embedding import Embedding
from qsat2.instances.table import Table

_MOST_ROWS = 6


class ConstraintRows:
    def __init__(self, table: Table, tolerance: float) -> None:
        embedding = Embedding(table, registry.resolve_backend("complex"), tolerance)
        f, self.qubits, self._kinds = embedding.field, table.qubits, embedding.kinds
        self._plain = np.column_stack(list(map(f.arrays.to_numpy, f.arrays.rescale(embedding.kets)))).conj()
        others = embedding.others
        self._listed = np.zeros((len(others), _MOST_ROWS, 4), complex)
        for rows, (constraint, vectors) in zip(self._listed, others, strict=True):
            found = [list(map(f.to_complex, row)) for row in rows_of(f, constraint, vectors).rows.values()]
            wide = np.kron(np.reshape(found, (-1, 2**constraint.arity)), np.eye(3 - constraint.arity))
            rows[: len(wide)] = wide

    def of(self, constraints: slice | Indices) -> Complexes:
        """A matrix for each, filled up with rows of zeros."""
        kinds, split = self._kinds[constraints], len(self._plain)
        rows = np.zeros((len(kinds), _MOST_ROWS, 4), complex)
        rows[kinds < split, 0] = self._plain[kinds[kinds < split]]
        rows[kinds >= split] = self._listed[kinds[kinds >= split] - split]
        return rows
