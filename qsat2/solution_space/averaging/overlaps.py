"""The mean of a Pauli string over a component whose solutions are not orthogonal, from the overlaps of a basis.

The overlap of two products is the product of their qubits' overlaps, so the Gram matrix needs no state vector.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from qsat2.results.observables import PAULI
from qsat2.solution_space.averaging.gram_inverse import Balls, as_balls, mean_in_balls, require_small
from qsat2.solution_space.enumeration.assembly import settings_in
from qsat2.solution_space.in_floats.stochastic_arithmetic import RefusalError
from qsat2.solver.core.lazy.values import Values

if TYPE_CHECKING:
    from qsat2.graphs.buffers import Bools, Indices
    from qsat2.runtime.deadline import Deadline
    from qsat2.solution_space.averaging.local_means import LocalMeans
    from qsat2.solver.readout.solved_state import SolvedState

# Doubles suffice while the inverse of the overlaps is below the first size. Past the next, rounded states do not.
_FOR_DOUBLES, _FOR_ROUNDED_STATES = 1e5, 1e12
_ENTRIES_AT_ONCE = 2**16


def overlap_mean(means: LocalMeans, chosen: Bools, deadline: Deadline) -> float:
    """`chosen` marks representatives whose SCCs no clause joins to others."""
    basis = _Basis(means, chosen, deadline)
    overlaps, elements = basis.matrices(lambda state: state.to_array()[basis.qubits])
    # This bounds the inverse of the least eigenvalue.
    size = np.inf
    with suppress(np.linalg.LinAlgError):
        inverse = np.linalg.inv(overlaps)
        size = np.abs(inverse).sum(axis=1).max()
    if size < _FOR_DOUBLES:
        return float((inverse * elements.T).sum().real / len(overlaps))
    if not means.assembly.embedding.field.exact and not size < _FOR_ROUNDED_STATES:
        raise RefusalError

    def in_balls(bits: int) -> tuple[Balls, Balls]:
        def rows(state: SolvedState) -> Balls:
            values, found = Values(state.solution), np.empty((len(basis.qubits), 2), object)
            positions = np.asarray(state.solution.position)[basis.qubits]
            for index in np.argsort(positions).tolist():
                deadline.check()
                found[index] = as_balls(state.solution.states.field, values.at(int(positions[index])), bits)
            return found

        return basis.matrices(rows)

    return mean_in_balls(in_balls, deadline)


class _Basis:
    """A vector of the basis gives each SCC one of a few settings. *Layer* j has every SCC in its setting number j."""

    def __init__(self, means: LocalMeans, chosen: Bools, deadline: Deadline) -> None:
        self._means, self._deadline = means, deadline
        implications = means.implications
        self._representatives = np.flatnonzero(chosen)
        enumerator = implications.enumerator(chosen)
        outcomes: list[tuple[Indices, Indices]] = []
        deadline.reason = "the string touches solutions that are not orthogonal, whose overlaps must be inverted"
        while not outcomes or enumerator.advance():
            deadline.check()
            clusters, settings = settings_in(enumerator.changes())
            outcomes.append((clusters[chosen[clusters]], settings[chosen[clusters]]))
            require_small(len(outcomes))
        table = np.tile(implications.reference[self._representatives], (len(outcomes), 1))
        for row, (clusters, settings) in zip(table, outcomes, strict=True):
            row[np.searchsorted(self._representatives, clusters)] = settings
        self._settings = [np.unique(column, return_inverse=True) for column in table.T]
        self._members = [means.qubits(representative) for representative in self._representatives.tolist()]
        self.qubits = np.concatenate(self._members)
        self._layers = []
        for layer in range(max(len(settings) for settings, _ in self._settings)):
            deadline.check()
            settings = np.array([settings[min(layer, len(settings) - 1)] for settings, _ in self._settings])
            self._layers.append(means.state(self._representatives, settings))

    def matrices(self, rows: Callable[[SolvedState], NDArray[Any]]) -> tuple[NDArray[Any], NDArray[Any]]:
        """The overlaps and the string's elements, in whatever numbers `rows` gives for the states of `qubits`."""
        means, layers = self._means, np.array([rows(state) for state in self._layers])
        plain, touched, start = 1, [1, 1], 0
        for representative, qubits, (settings, which) in zip(
            self._representatives.tolist(), self._members, self._settings, strict=True
        ):
            letters, grid = means.letters.get(representative, {}), np.ix_(which, which)
            vectors, start = layers[: len(settings), start : start + len(qubits)], start + len(qubits)
            if means.assembly.reduced.magnon[representative]:
                order = (settings < 0).astype(int)
                local = [m[np.ix_(order, order)] for m in (np.eye(2), means.magnon_elements(representative))]
            else:
                local = [self._between(vectors, qubits, {})]
                local += [self._between(vectors, qubits, letters)] if letters else []
            if letters:
                touched = [total * matrix[grid] for total, matrix in zip(touched, local, strict=True)]
            else:
                plain = plain * local[0][grid]
            self._deadline.check()
        overlaps, elements = (np.asarray(plain * total) for total in touched)
        return overlaps, elements

    def _between(self, vectors: NDArray[Any], qubits: Indices, letters: Mapping[int, str]) -> NDArray[Any]:
        """The elements of a Pauli string between products, given as an array of each one's states."""
        bras, kets = vectors.conj().transpose(1, 0, 2), vectors.transpose(1, 2, 0).copy()
        for index in np.flatnonzero(np.isin(qubits, list(letters))).tolist():
            kets[index] = PAULI[letters[qubits[index]]].astype(kets.dtype) @ kets[index]

        def product(start: int, stop: int) -> NDArray[Any]:
            """Balanced, because a ball grows a little with each multiplication in a row."""
            self._deadline.check()
            if stop - start > 1 and (stop - start) * len(vectors) ** 2 > _ENTRIES_AT_ONCE:
                return np.asarray(product(start, (start + stop) // 2) * product((start + stop) // 2, stop))
            factors = bras[start:stop] @ kets[start:stop]
            while (half := len(factors) // 2) > 0:
                factors = np.concatenate([factors[:half] * factors[half : 2 * half], factors[2 * half :]])
            return np.asarray(factors[0])

        return product(0, len(qubits))
