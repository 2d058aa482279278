"""The built-in readers of operators. Each module is imported only when an object of its library turns up."""

import importlib

from qsat2 import Hamiltonian

# By the package that a class or one of its bases comes from. Some of the libraries' classes are dicts or arrays too.
_READERS = {
    "qiskit": ["from_qiskit"],
    "pennylane": ["from_pennylane", "from_matrix"],
    "cirq": ["from_cirq", "from_mapping"],
    "dimod": ["from_dimod"],
}
_OTHERWISE = ["from_openfermion", "from_mapping", "from_matrix"]


def read_operator(operator: object) -> Hamiltonian | None:
    packages = {str(base.__module__).partition(".")[0] for base in type(operator).__mro__}
    for name in next((names for package, names in _READERS.items() if package in packages), _OTHERWISE):
        found: Hamiltonian | None = importlib.import_module(f"{__name__}.{name}").read(operator)
        if found is not None:
            return found
    return None
