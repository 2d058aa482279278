"""dimod's `BinaryQuadraticModel`. A spin of +1 and a bit of 0 are |0>, so a spin is Z and a bit is |1><1|."""

from __future__ import annotations

import dimod
import numpy as np

from qsat2 import Hamiltonian

_SPINS, _BITS = ("Z", "ZZ"), ("(I - Z)/2", "(II - IZ - ZI + ZZ)/4")


def read(model: object) -> Hamiltonian | None:
    if not isinstance(model, dimod.BinaryQuadraticModel):
        return None
    labels = list(model.variables)
    fields, (first, second, couplings), _ = model.to_numpy_vectors(labels)
    constants = [model.offset]
    if model.dtype == object:
        # NumPy has turned a mixture of long integers into floats.
        fields = np.array([model.get_linear(label) for label in labels], object)
        pairs = zip(first.tolist(), second.tolist(), strict=True)
        couplings = np.array([model.get_quadratic(labels[u], labels[v]) for u, v in pairs], object)
        if symbols := {symbol for bias in (*fields, *couplings) for symbol in getattr(bias, "free_symbols", ())}:
            import sympy

            # This zero declares them as parameters.
            constants.append(sympy.Mul(0, *symbols, evaluate=False))
    h = Hamiltonian.from_paulis([()] * len(constants), constants, labels)
    qubits = np.array(labels, np.int64) if isinstance(h.labels, range) else np.arange(len(labels))
    site, bond = _SPINS if model.vartype is dimod.SPIN else _BITS
    h.add_bonds(qubits[np.column_stack([second, first])[couplings != 0]], bond, couplings[couplings != 0])
    h.add_fields(qubits[fields != 0], site, fields[fields != 0])
    return h
