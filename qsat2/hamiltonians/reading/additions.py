"""Checking what is given to `add`, `add_bonds` and `add_fields`, and putting it in the store."""

from __future__ import annotations

from collections.abc import Callable, Hashable

import numpy as np

from qsat2.conversion.convert import fingerprint
from qsat2.errors import InputError, at, counted
from qsat2.hamiltonians.reading.grammar import pauli_matrix
from qsat2.hamiltonians.reading.operators import is_plain_term, pairs_with_text
from qsat2.hamiltonians.reading.pauli_sum import PauliSum
from qsat2.hamiltonians.reading.places import check_order, placed_terms
from qsat2.hamiltonians.reading.string_lists import store_of_strings
from qsat2.hamiltonians.terms.couplings import checked_couplings
from qsat2.hamiltonians.terms.matrices import as_stack, checked_matrix, checked_stack, listed_stack
from qsat2.hamiltonians.terms.pauli_terms import pauli_terms
from qsat2.hamiltonians.terms.term_store import TermStore
from qsat2.instances.constraint import Vectors, sampled
from qsat2.instances.containers import is_unordered, listed
from qsat2.instances.exchange import is_symmetric_matrix, symmetric_choices, symmetric_floats, unordered_pair
from qsat2.instances.qubits import checked_qubits
from qsat2.numbers.isolation import isolated
from qsat2.numbers.parameters import how_to_declare


class TermAdder:
    """`read_operator` converts another library's operator, and gives None for anything else."""

    def __init__(self, store: TermStore, read_operator: Callable[[object], TermStore | None]) -> None:
        self.store = store
        self._read_operator = read_operator
        # By the size of the matrix.
        self._choices: dict[int, dict[Hashable, int]] = {2: {}, 4: {}}

    def add_one(self, qubits: object, matrix: object) -> None:
        store = self.store
        try:
            first, second = checked_qubits(qubits, store.num_qubits)
            size = 2 if second < 0 else 4
            if type(qubits) is not tuple and size == 4 and is_unordered(qubits):
                matrix = listed(self._converted(matrix))
                rows, approximate = self._matrix(matrix, size)
                if not is_symmetric_matrix(sampled(rows), approximate):
                    raise unordered_pair("term")
            key = matrix if isinstance(matrix, str) else fingerprint(matrix)
            choice = self._choices[size].get(key)
            if choice is None:
                matrix = self._converted(matrix)
                rows, approximate = self._matrix(matrix, size, (first, second)[: size // 2])
                choice = store.number(rows)
                store.exact &= not approximate
                self._record(matrix)
                if key is not None and not isinstance(matrix, TermStore):
                    self._choices[size][key] = choice
        except InputError as error:
            raise at(f"term {len(store)} on {qubits!r}", error) from None
        store.add_one(first, second, choice)

    def add_many(self, places: object, matrix: object, numbers: object, arity: int) -> None:
        store, size, noun = self.store, 2 * arity, "coupling" if arity == 2 else "strength"
        matrix = self._converted(matrix)
        qubits, unordered, matrix, numbers = placed_terms(store.num_qubits, places, matrix, numbers, arity)
        count, stack = len(qubits), as_stack(matrix)
        couplings = checked_couplings(numbers, count, noun, store.parameters)
        given = [matrix]

        def convert(term: object) -> tuple[Vectors, bool]:
            given.append(self._converted(term))
            return self._matrix(given[-1], size)

        if stack is None:
            rows, approximate = self._matrix(matrix, size)
            matrices, choices = [rows], np.zeros(count, np.int32)
        elif len(stack) != count:
            raise InputError(f"expected one matrix or {count:,} of them, not {len(stack):,}")
        elif (floats := checked_stack(stack, size)) is not None:
            check_order(places, unordered, lambda terms: symmetric_floats(floats[terms]))
            store.add_stack(qubits, floats, couplings)
            store.record_precision(stack, numbers)
            return
        else:
            matrices, choices, approximate = listed_stack(stack, convert)
        samples = list(map(sampled, matrices)) if store.parameters else matrices
        check_order(places, unordered, lambda terms: symmetric_choices(samples, choices[terms], approximate))
        store.add_scaled(qubits, matrices, choices, couplings)
        store.exact &= not approximate
        self._record(*given, numbers)

    def _converted(self, given: object) -> object:
        """An operator's terms, and anything else as it is."""
        if isinstance(given, TermStore) or is_plain_term(given, self.store.parameters):
            return given
        # A plugin is not told which names are declared.
        if self.store.parameters and (pairs := pairs_with_text(given)):
            strings, coefficients = zip(*pairs, strict=True)
            return store_of_strings(strings, coefficients, None, self.store.parameters)
        return given if (found := self._read_operator(given)) is None else found

    def _record(self, *given: object) -> None:
        self.store.record_precision(*given)
        for operator in (item for item in given if isinstance(item, TermStore)):
            self.store.precision = max(self.store.precision, operator.precision)

    @isolated
    def _matrix(self, given: object, size: int, qubits: tuple[int, ...] = ()) -> tuple[Vectors, bool]:
        if isinstance(given, str):
            return pauli_matrix(given, size // 2, tuple(self.store.parameters.values()))
        if isinstance(given, TermStore):
            return self._operator_matrix(given, size // 2, qubits), not given.exact
        return checked_matrix(given, size, self.store.parameters)

    def _operator_matrix(self, operator: TermStore, arity: int, qubits: tuple[int, ...]) -> Vectors:
        """The operator's qubits go to the term's in order. It may also have been written on those very `qubits`."""
        for name in operator.parameters.keys() - self.store.parameters.keys():
            raise InputError(f"the operator's symbol {name} is unknown{how_to_declare(name)}")
        terms, own = list(pauli_terms(operator.terms())), tuple(range(arity))
        if operator.num_qubits not in (0, arity):
            own = tuple(sorted({qubit for factors, _ in terms for qubit, _ in factors}))
            if own != qubits or not isinstance(operator.labels, range):
                raise InputError(
                    f"the operator has {counted(operator.num_qubits, 'qubit')}, but the term has {arity}: "
                    f"write it on {'qubit 0' if arity == 1 else 'qubits 0 and 1, with an identity if need be'}"
                )
        total = PauliSum(arity)
        for factors, coefficient in terms:
            total.add(tuple((own.index(qubit), letter) for qubit, letter in factors), coefficient, not operator.exact)
        return total.matrix()
