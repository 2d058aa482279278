"""The checks around the plugins that read operators: what is one, and what to say of an object that none reads."""

from __future__ import annotations

import re
from collections.abc import Collection, ItemsView, Mapping
from numbers import Number
from typing import Any

import numpy as np

from qsat2.conversion.quantum_objects import library_of
from qsat2.errors import InputError, counted, wrong_type
from qsat2.hamiltonians.reading.pauli_products import term_name
from qsat2.hamiltonians.terms.pauli_terms import pauli_terms
from qsat2.hamiltonians.terms.term_store import TermStore
from qsat2.instances.qubits import checked_qubits, checked_size
from qsat2.numbers.parameters import variables

# An entry of a matrix has such a word only as the name of a parameter.
_PAULI_WORD = re.compile(r"\b(?![0-9])[I_0-9]*[XYZ][IXYZ_0-9]*\b", re.IGNORECASE)
_QISKIT_SUMS = {"SparsePauliOp", "SparseObservable", "Pauli", "Operator"}
_TAKEN = (
    "Hamiltonian.from_operator takes an operator of Qiskit, OpenFermion, PennyLane or Cirq, a BinaryQuadraticModel of "
    "dimod, a dict from Pauli strings to coefficients, or a whole square matrix of NumPy, SciPy, SymPy or QuTiP"
)
_AS_PAIRS = (
    "give pairs such as ('X0 Z1', 0.5), rows of numbers, or the sum of its operators; "
    "couplings by their qubits go to add_bonds and add_fields"
)
# By the package and the name of a class or of one of its bases. An empty name stands for all the package's classes.
_WAYS_IN = {
    ("builtins", "dict"): "its keys must be such as 'X0 Z1'; add_bonds takes one from pairs of qubits to couplings",
    ("builtins", "list"): _AS_PAIRS,
    ("builtins", "tuple"): _AS_PAIRS,
    ("builtins", "generator"): "make a list of it",
    ("builtins", "zip"): "make a list of it",
    ("numpy", "ndarray"): "it must be one square matrix of numbers; add_bonds takes a stack of 4x4 matrices",
    ("pandas", ""): "give its .to_dict() or .to_numpy()",
    ("networkx", ""): "give its edges to add_bonds",
    ("qiskit", "QuantumCircuit"): "a circuit is no Hamiltonian, but SparsePauliOp builds one",
    ("qiskit", "Instruction"): "make an Operator of it",
    ("pennylane", "MeasurementProcess"): "give its .obs",
    ("pennylane", "FermiWord"): "map it to qubits first, as with pennylane.jordan_wigner",
    ("pennylane", "FermiSentence"): "map it to qubits first, as with pennylane.jordan_wigner",
    ("cirq", "BaseDensePauliString"): "give it qubits with .on(...)",
    ("cirq", "MutablePauliString"): "give its .frozen()",
    ("cirq", ""): "make a cirq.PauliSum of it, or give its matrix",
    ("dimod", "BinaryPolynomial"): (
        "terms on 3 qubits or more are not supported; dimod.make_quadratic converts it, with more variables for those"
    ),
    ("dimod", "ConstrainedQuadraticModel"): "dimod.cqm_to_bqm converts it, with penalties for its constraints",
    ("dimod", "SampleSet"): "give the model that was sampled",
    ("dimod", ""): "make a BinaryQuadraticModel of its terms, in spins alone or in bits alone",
    ("qutip", "QobjEvo"): "call it with a time",
    ("quspin", ""): "give its .tocsr(), in a basis without symmetries",
    ("netket", ""): "give its .to_sparse(), on a space without constraints",
}


def refusal(given: object, wanted: str) -> InputError:
    """It names the type, the nearest way in, and what is taken."""
    classes = [(str(base.__module__).partition(".")[0], base.__name__) for base in type(given).__mro__]
    keys = [*classes, *((package, "") for package, _ in classes)]
    way = next((_WAYS_IN[key] for key in keys if key in _WAYS_IN), None)
    start = wrong_type(given, wanted) if way is None else f"expected {wanted}, not this {type(given).__name__}: {way}"
    return InputError(f"{start}. {_TAKEN}")


def require_qiskit(op: object) -> None:
    if library_of(op) != "qiskit" or _QISKIT_SUMS.isdisjoint(base.__name__ for base in type(op).__mro__):
        raise wrong_type(op, "a Qiskit SparsePauliOp, SparseObservable, Pauli or Operator")


def require_openfermion(op: object) -> None:
    if not (isinstance(getattr(op, "terms", None), dict) and set(getattr(op, "actions", "?")) <= set("IXYZ")):
        raise wrong_type(op, "an OpenFermion QubitOperator")


def require_values(store: TermStore) -> TermStore:
    """`from_qiskit` and `from_openfermion` declare no parameters."""
    for factors, coefficient in pauli_terms(store.terms()) if store.parameters else ():
        if names := sorted({variable.name for variable in variables([coefficient])}):
            raise InputError(
                f"{term_name(factors)}: the parameter {', '.join(names)} has no value: give it one first, with "
                "assign_parameters or subs, or keep it with Hamiltonian.from_operator"
            )
    return store


def resized(store: TermStore, num_qubits: int | None) -> TermStore:
    """A copy, perhaps with more qubits."""
    labels = store.labels
    if num_qubits is not None and (size := checked_size(num_qubits)) != len(labels):
        if not isinstance(labels, range):
            raise InputError(f"the operator has names for {counted(len(labels), 'qubit')}, so it cannot have {size:,}")
        if size < len(labels):
            checked_qubits(labels[-1], size)
        labels = range(size)
    return TermStore.holding(store.terms(), labels, store.parameters)


def is_plain_term(given: object, parameters: Collection[str]) -> bool:
    """Whether `add` reads it as text or entry by entry, with no need to ask the plugins."""
    if isinstance(given, list | tuple):
        return not given or not all(_is_pair_with_string(item, parameters) for item in given)
    if library_of(given) is not None:
        return not (parameters and getattr(given, "parameters", None))
    return isinstance(given, str | Number | np.ndarray) or hasattr(given, "toarray") or hasattr(given, "is_Matrix")


def pairs_with_text(given: object) -> list[Any]:
    """The pairs of a dict or a list of Pauli strings, if a coefficient is text, which may name a parameter."""
    items = given.items() if isinstance(given, Mapping) else given
    pairs = list(items) if isinstance(items, ItemsView | list | tuple) else []
    is_sum = all(_is_pair_with_string(pair, ()) for pair in pairs)
    return pairs if is_sum and any(isinstance(value, str) for _, value in pairs) else []


def _is_pair_with_string(item: object, parameters: Collection[str]) -> bool:
    """As in ("XZ", 2). A row of a 2x2 matrix may begin with text too, which may be a parameter such as x."""
    if not isinstance(item, list | tuple) or len(item) != 2:
        return False
    if isinstance(string := item[0], str):
        is_identity = not string or (string[0] in "I[" and not string.strip("I0123456789_[] "))
        return is_identity or any(word not in parameters for word in _PAULI_WORD.findall(string))
    return isinstance(string, tuple | list) and all(isinstance(factor, tuple | list) for factor in string)
