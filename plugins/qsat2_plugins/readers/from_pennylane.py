"""PennyLane's operators, with their wires in the order of `.wires`.

Sums and products are multiplied out here, since PennyLane's own `pauli_rep` turns every coefficient into a float.
"""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np
import pennylane as qml

from qsat2 import Hamiltonian, InputError
from qsat2_plugins.readers.from_matrix import expansion, require_small
from qsat2_plugins.readers.multiplying import Term, from_terms, multiplied_out

_LETTERS = {qml.X: "X", qml.Y: "Y", qml.Z: "Z"}
_HIGHEST_POWER = 64


def read(op: object) -> Hamiltonian | None:
    if isinstance(op, qml.pauli.PauliWord):
        op = qml.pauli.PauliSentence({op: 1})
    if isinstance(op, qml.pauli.PauliSentence):
        return from_terms(_sentence_terms(op), op.wires.labels)
    if not isinstance(op, qml.operation.Operator):
        return None
    notes: list[str] = []
    return from_terms(_terms(op, notes), op.wires.labels, notes[:1])


def _terms(op: Any, notes: list[str]) -> list[Term]:
    if letter := _LETTERS.get(type(op)):
        return [(((op.wires[0], letter),), 1)]
    terms: list[Term] | None = None
    if isinstance(op, qml.ops.SProd):
        scalar = _number(op.scalar)
        terms = [(string, scalar * value) for string, value in _terms(op.base, notes)]
    elif isinstance(op, qml.ops.Prod):
        terms = multiplied_out(_terms(operand, notes) for operand in op.operands)
    elif isinstance(op, qml.ops.Sum):
        terms = [term for operand in op.operands for term in _terms(operand, notes)]
    elif isinstance(op, qml.ops.Adjoint):
        terms = [(string[::-1], value.conjugate()) for string, value in _terms(op.base, notes)]
    elif isinstance(op, qml.operation.StatePrepBase):
        raise InputError(f"PennyLane's {op.name} prepares a state, so it is no term of a Hamiltonian: use a Projector")
    elif isinstance(op, qml.Identity):
        terms = [((), 1)]
    elif isinstance(op, qml.ops.Pow) and isinstance(op.z, Integral) and 0 <= int(op.z) <= _HIGHEST_POWER:
        terms = multiplied_out([_terms(op.base, notes)] * int(op.z))
    if terms is not None:
        return terms
    return _matrix_terms(op, notes) if op.pauli_rep is None else _sentence_terms(op.pauli_rep)


def _sentence_terms(sentence: Any) -> list[Term]:
    return [(tuple(word.items()), _number(value)) for word, value in sentence.items()]


def _matrix_terms(op: Any, notes: list[str]) -> list[Term]:
    """Of such observables as `Hermitian`, `Projector` and `SparseHamiltonian`."""
    require_small(len(op.wires))
    try:
        matrix = op.sparse_matrix() if isinstance(op, qml.SparseHamiltonian) else qml.math.to_numpy(qml.matrix(op))
    except qml.operation.MatrixUndefinedError:
        raise InputError(f"PennyLane's {op.name} has no matrix, so it is no term of a Hamiltonian") from None
    if matrix.shape != (2 ** len(op.wires),) * 2:
        raise InputError(f"PennyLane's {op.name} is a batch, or acts on a spin above 1/2: its shape is {matrix.shape}")
    terms, dropped = expansion(matrix, op.wires.labels)
    notes += dropped
    return terms


def _number(value: Any) -> Any:
    """A tensor of any interface gives its one number. NumPy's integers would overflow in a product."""
    if hasattr(value, "shape"):
        if len(value.shape):
            raise InputError(f"a coefficient has the shape {tuple(value.shape)}: give one operator, not a batch")
        value = value if isinstance(value, np.generic) else np.asarray(qml.math.to_numpy(value))[()]
    return int(value) if isinstance(value, np.integer) else value
