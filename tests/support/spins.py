"""Sums of Pauli strings as dense matrices, built with `numpy.kron` and nothing of qsat2's."""

from functools import reduce

import numpy as np

PAULI = {"I": np.eye(2), "X": np.array([[0, 1], [1, 0]]), "Y": np.array([[0, -1j], [1j, 0]]), "Z": np.diag([1, -1])}


def string_matrix(n, factors):
    """`factors` are pairs of a qubit and a letter, multiplied in order."""
    sites = [np.eye(2, dtype=complex) for _ in range(n)]
    for qubit, letter in factors:
        sites[qubit] = sites[qubit] @ PAULI[letter]
    return reduce(np.kron, sites, np.eye(1, dtype=complex))


def dense_sum(words):
    """From a coefficient for each word such as "XIZ"."""
    return sum(value * string_matrix(len(word), enumerate(word)) for word, value in words.items())


def held_matrix(hamiltonian):
    """What a Hamiltonian holds, to compare with what it was given."""
    from qsat2.hamiltonians.hamiltonian import terms_of
    from qsat2.hamiltonians.terms.sums_in_doubles import in_doubles

    model = in_doubles(terms_of(hamiltonian))
    n = model.num_qubits
    total = model.constant * string_matrix(n, [])
    for qubit, axis in zip(*model.fields.nonzero(), strict=True):
        total += model.fields[qubit, axis] * string_matrix(n, [(qubit, "XYZ"[axis])])
    for bond, a, b in zip(*model.couplings.nonzero(), strict=True):
        factors = zip(model.pairs[bond], ("XYZ"[a], "XYZ"[b]), strict=True)
        total += model.couplings[bond, a, b] * string_matrix(n, factors)
    return total
