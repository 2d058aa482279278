"""A product in arrays of doubles as a `State`, and back."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qsat2.graphs.buffers import Complexes, Indices
from qsat2.hamiltonians.bounds.scaled_model import Scaling
from qsat2.hamiltonians.bounds.variational_energy import Product
from qsat2.hamiltonians.terms.input_precision import EPSILON
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from qsat2.numbers.notation.printer import sum_text
from qsat2.results.factor import Amplitudes, Factor
from qsat2.results.state import BackedState, State
from qsat2.solver.readout.solved_state import BYTES_PER_FACTOR


class TrialState(BackedState):
    """Qubits that the model left out are in |0>."""

    def __init__(self, num_qubits: int, model: Doubles, scaling: Scaling, product: Product) -> None:
        self.num_qubits, self.roots = num_qubits, {}
        self._pairs: Indices = scaling.qubits[model.pairs[product.matching]]
        self._vectors = _tidied(product.vectors)
        self._spinors = np.tile(np.array([1, 0], complex), (num_qubits, 1))
        self._spinors[scaling.qubits] = _tidied(product.spinors)
        self._spinors[self._pairs] = np.nan
        self._pair_of = np.full(num_qubits, -1)
        self._pair_of[self._pairs] = np.arange(len(self._pairs))[:, None]

    def __iter__(self) -> Iterator[Factor]:
        return map(self._factor, np.delete(np.arange(self.num_qubits), self._pairs[:, 1]).tolist())

    def __len__(self) -> int:
        return self.num_qubits - len(self._pairs)

    def _factor(self, qubit: int) -> Factor:
        pair = self._pair_of[qubit]
        qubits = (qubit,) if pair < 0 else tuple(self._pairs[pair].tolist())
        values = (self._spinors[qubit] if pair < 0 else self._vectors[pair]).tolist()
        return Factor(qubits, Amplitudes(lambda: list(map(_text, values)), values, self.roots))

    def pairs(self) -> list[Factor]:
        return list(map(self._factor, sorted(self._pairs[:, 0].tolist())))

    def to_array(self) -> Complexes:
        return self._spinors.copy()

    def written_bytes(self) -> int:
        return 2 * BYTES_PER_FACTOR * self.num_qubits


def _tidied(vectors: Complexes) -> Complexes:
    """Unit vectors, whose first large amplitude is positive. `energy_rounded_up` allows for these roundings."""
    sizes = np.abs(vectors)
    cells = np.arange(len(vectors)), (sizes >= sizes.max(axis=1, keepdims=True) / 2).argmax(axis=1)
    turned = np.ascontiguousarray(vectors * (vectors[cells].conj() / sizes[cells])[:, None])
    turned[cells] = sizes[cells]
    parts = (turned / np.linalg.norm(turned, axis=1, keepdims=True)).view(float)
    parts[np.abs(parts) < 2 * EPSILON] = 0
    return np.asarray(parts.view(complex))


def _text(value: complex) -> str:
    return sum_text([repr(value.real + 0.0), *([f"{value.imag!r}*i"] if value.imag else [])])


def as_product(state: State, model: Doubles, scaling: Scaling) -> Product:
    """A pair that is not a bond of the model has nothing to gain by it, and is left as |00>."""
    spinors = state.to_array()[scaling.qubits]
    spinors[np.isnan(spinors[:, 0])] = 1, 0
    pairs = state.pairs()
    bonds = {pair: e for e, pair in enumerate(map(tuple, scaling.qubits[model.pairs].tolist()))} if pairs else {}
    vectors = {}
    for factor in pairs:
        matrix = factor.to_numpy().reshape(2, 2)
        if (bond := bonds.get(tuple(sorted(factor.qubits)))) is not None:
            vectors[bond] = matrix if factor.qubits[0] < factor.qubits[1] else matrix.T
    return Product(spinors, np.array(list(vectors), np.int64), np.array(list(vectors.values()), complex).reshape(-1, 4))
