"""The rows of all an instance's constraints, in arrays."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qsat2.checking.rows import rows_of, stacked_rows
from qsat2.field import Vector
from qsat2.graphs.buffers import Indices
from qsat2.instances.embedding import Embedding


class KindRows:
    """The rows of every kind. Those of kind `k` are `sizes[k]` times too large, and have the spread `spreads[k]`."""

    def __init__(self, embedding: Embedding) -> None:
        self._f = f = embedding.field
        split, forms = len(embedding.kets[0]), tuple(map(f.arrays.conj, embedding.kets))
        self._tables: list[tuple[Indices, Vector]] = [(np.arange(split), forms if f.exact else f.arrays.rescale(forms))]
        first = split + len(embedding.singles)
        self.sizes = np.ones(first + sum(map(len, embedding.stacks)))
        self.spreads = self.sizes.copy()
        singly = list(range(split, first))
        for stack in embedding.stacks:
            rows, regular, sizes, spreads = stacked_rows(f, stack)
            kinds = first + np.arange(len(stack))
            self._tables += [(kinds[regular], tuple(column[regular] for column in row)) for row in rows]
            self.sizes[kinds], self.spreads[kinds] = sizes, spreads
            singly += kinds[~regular].tolist()
            first += len(stack)
        layers: dict[tuple[int, int], dict[int, Vector]] = {}
        for kind in singly:
            row_set = rows_of(f, *embedding.other(kind - split))
            self.spreads[kind] = row_set.spread
            for layer, row in enumerate(row_set.rows.values()):
                layers.setdefault((layer, len(row)), {})[kind] = row
        for (_, width), having in layers.items():
            self._tables.append((np.array(list(having)), f.arrays.to_columns(list(having.values()), width)))

    def layers(self) -> Iterator[tuple[Vector, Indices]]:
        """Tables of two-qubit forms, with each kind's place in the table or -1."""
        for kinds, forms in self._tables:
            places = np.full(len(self.sizes), -1, np.int32)
            places[kinds] = np.arange(len(kinds))
            if len(forms) == 2:
                # A one-qubit row gets an imaginary second qubit, which is held in |0>.
                zeros = self._f.arrays.pack([self._f.zero]).repeat(len(kinds))
                forms = forms[0], zeros, forms[1], zeros
            yield forms, places
