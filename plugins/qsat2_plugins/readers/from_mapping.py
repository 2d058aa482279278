"""A dict, or a list of pairs, from Pauli strings to coefficients."""

from collections.abc import ItemsView, Mapping

from qsat2 import Hamiltonian


def read(given: object) -> Hamiltonian | None:
    if not isinstance(given, Mapping | ItemsView | list | tuple):
        return None
    pairs = list(given.items() if isinstance(given, Mapping) else given)
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 and _is_string(pair[0]) for pair in pairs):
        return None
    return Hamiltonian.from_paulis([string for string, _ in pairs], [value for _, value in pairs])


def _is_string(key: object) -> bool:
    """Text, or factors such as ((0, "X"), (1, "Z")). A pair of qubits or a row of numbers is neither."""
    if isinstance(key, tuple | list):
        return not key or (isinstance(key[0], tuple | list) and len(key[0]) == 2 and isinstance(key[0][1], str))
    return isinstance(key, str)
