"""A dict, or a list of pairs, from Pauli strings to coefficients."""

from collections.abc import ItemsView, Mapping

from qsat2 import Hamiltonian


def read(given: object) -> Hamiltonian | None:
    if not isinstance(given, Mapping | ItemsView | list | tuple):
        return None
    if isinstance(given, Mapping):
        keys, values = list(given), list(given.values())
    elif all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in given):
        keys, values = [key for key, _ in given], [value for _, value in given]
    else:
        return None
    is_sum = all(isinstance(key, str) or _has_factors(key) for key in keys)
    return Hamiltonian.from_paulis(keys, values) if is_sum else None


def _has_factors(key: object) -> bool:
    """As in ((0, "X"), (1, "Z")), unlike a pair of qubits or a row of numbers."""
    if not isinstance(key, tuple | list):
        return False
    return not key or (isinstance(key[0], tuple | list) and len(key[0]) == 2 and isinstance(key[0][1], str))
