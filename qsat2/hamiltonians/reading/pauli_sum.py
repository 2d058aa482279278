"""Summing Pauli strings into the terms of a Hamiltonian."""

from __future__ import annotations

from array import array
from functools import cache
from itertools import compress

import numpy as np
from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import InputError, at, located
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry
from qsat2.graphs.buffers import Indices, Ints, Longs, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.hamiltonians.reading.pauli_products import CODES, PAULI_LETTERS, Factors, reduced, term_name
from qsat2.hamiltonians.terms.couplings import Couplings, listed_couplings, real_part
from qsat2.hamiltonians.terms.input_precision import EPSILON, ROUNDINGS, apparent_precision
from qsat2.hamiltonians.terms.labels import Labels
from qsat2.hamiltonians.terms.pauli_basis import matrix_of
from qsat2.hamiltonians.terms.rounding import is_leftover
from qsat2.hamiltonians.terms.term_store import TermStore
from qsat2.instances.constraint import Vectors
from qsat2.instances.qubits import checked_qubits
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import Names, at_sample_point, variables

_SAMPLE = 32
_NOT_REAL = "its coefficient is not real, so it is not Hermitian"


class PauliSum:
    """Gathers terms. Equal strings are summed before they are judged, since only the sum must be Hermitian and
    act on at most two qubits. `source` is the name of the file that the lines belong to, if there is one. Messages
    call the qubits by their `labels`. `precision` is that of the narrowest type of float among the coefficients.

    A string is held as two numbers, each 4 * qubit + letter or 0 for no factor. A longer string is minus its place
    in `_long_strings`, counted from 1, and 0.
    """

    def __init__(
        self, num_qubits: int | None, source: str = "", labels: Labels | None = None, precision: float = EPSILON
    ) -> None:
        self.num_qubits = num_qubits
        self._labels, self._precision = labels, precision
        self._source = source
        self._used = 0
        self._exact = True
        self._notes: tuple[str, ...] = ()
        self._coefficients: list[Entry] = []
        self._long_strings: dict[Factors, int] = {}
        # For each term: its string, its place in `_coefficients`, and its line.
        self._rows = array("q")

    def fix_size(self, num_qubits: int) -> None:
        if self._used > num_qubits:
            raise InputError(f"this string has a letter for each of {num_qubits} qubits, but {self._used} are in use")
        self.num_qubits = num_qubits

    def keep(self, coefficient: Entry, approximate: bool) -> int:
        """The number by which `add_kept` knows this coefficient."""
        self._exact &= not approximate
        self._coefficients.append(coefficient)
        return len(self._coefficients) - 1

    def add(self, factors: Factors, coefficient: Entry, approximate: bool, line: int = 0) -> None:
        if factors and not 0 <= min(factors)[0] <= max(factors)[0] < self._used:
            self._use(factors)
        string, coefficient = reduced(factors, coefficient)
        codes = [4 * qubit + CODES[letter] for qubit, letter in string if letter != "I"]
        if len(codes) > 2:
            string = tuple(factor for factor in string if factor[1] != "I")
            codes = [-self._long_strings.setdefault(string, len(self._long_strings) + 1)]
        self._rows.extend((*(*codes, 0, 0)[:2], self.keep(coefficient, approximate), line))

    def add_kept(self, a: str, u: int, b: str | None, v: int, number: int, line: int) -> None:
        """A quicker `add`, for the letter `a` on qubit `u` and perhaps `b` on `v`. Neither letter is I."""
        if b is not None and u == v:
            self.add(((u, a), (v, b)), self._coefficients[number], False, line)
            return
        if u >= self._used or v >= self._used:
            self._use(((u, a),) if b is None else ((u, a), (v, b)))
        first, second = 4 * u + CODES[a], 0 if b is None else 4 * v + CODES[b]
        self._rows.extend((second, first, number, line) if 0 < second < first else (first, second, number, line))

    def add_many(
        self,
        lengths: list[int],
        qubits: list[int],
        letters: str,
        numbers: list[Entry],
        places: Indices,
        approximate: bool,
    ) -> None:
        """String `k` has the next `lengths[k]` of the factors, and `numbers[places[k]]`. All qubits are in range."""
        sizes, kept = np.array(lengths, np.int64), len(self._coefficients) + places
        starts = np.cumsum(sizes) - sizes
        self._exact &= not approximate
        self._coefficients += numbers
        self._used = max(self._used, max(qubits, default=-1) + 1)
        codes = 4 * np.array(qubits, np.int64) + np.searchsorted(list(PAULI_LETTERS.encode()), list(letters.encode()))
        codes = np.append(codes, [0, 0])
        first, second = codes[starts], np.where(sizes == 2, codes[starts + 1], 0)
        is_plain = (first & 3 > 0) & ((sizes == 1) | ((second & 3 > 0) & (first >> 2 != second >> 2)))
        lower, upper = np.where((second > 0) & (second < first), [second, first], [first, second])
        self._rows.frombytes(np.column_stack([lower, upper, kept, 0 * kept])[is_plain].astype(np.int64).tobytes())
        for k in np.flatnonzero(~is_plain).tolist():
            span = slice(starts[k], starts[k] + sizes[k])
            self.add(tuple(zip(qubits[span], letters[span], strict=True)), numbers[places[k]], approximate)

    def _use(self, factors: Factors) -> None:
        size = limits.QUBITS if self.num_qubits is None else self.num_qubits
        for qubit, _ in factors:
            if not 0 <= qubit < size:
                with located(term_name(factors)):
                    checked_qubits(qubit, size)
            self._used = max(self._used, qubit + 1)

    def to_store(self, parameters: Names) -> TermStore:
        store = TermStore(self._used if self.num_qubits is None else self.num_qubits, parameters)
        store.exact, store.precision, store.labels = self._exact, self._precision, self._labels or store.labels
        strings, places, numbers = self._summed()
        store.notes = self._notes
        identity = strings[:, 0] == 0
        for place in places[identity].tolist():
            store.add_constant(numbers[place])
        if len(strings := strings[~identity]):
            used = np.bincount(places := places[~identity]) > 0
            kept, renumbered = tuple(compress(numbers, used.tolist())), int_array(np.cumsum(used) - 1)[places]
            if parameters:
                # Each distinct formula is then given its value once.
                distinct = listed_couplings(list(kept), False)
                kept, renumbered = distinct.numbers, np.asarray(distinct.places)[renumbered]
            couplings = Couplings(np.ones(len(strings), np.int64), kept, int_array(renumbered))
            store.add_paulis(np.where(strings > 0, int_array(strings >> 2), -1), int_array(strings & 3), couplings)
        return store

    def matrix(self) -> Vectors:
        """Of a sum on one qubit or two."""
        strings, places, numbers = self._summed()
        coefficients = [ex.ZERO] * 16
        for string, place in zip(strings.tolist(), places.tolist(), strict=True):
            index = sum(code & 3 if code >> 2 else 4 * code for code in string)
            coefficients[index] = ex.add(coefficients[index], numbers[place])
        return matrix_of(tuple(coefficients), 2 if self.num_qubits == 1 else 4)

    def _summed(self) -> tuple[Longs, Ints, list[Entry]]:
        """The distinct strings that do not cancel, in order of appearance, and each one's place among real numbers.

        A short string that cancels to rounding stays in its parts, to be judged with the rest of its bond.
        """
        rows = np.frombuffer(self._rows, np.int64).reshape(-1, 4)
        kinds, firsts = number_rows(rows[:, :2])
        strings, places, lines = rows[firsts, :2], int_array(rows[firsts, 2]), rows[:, 3]
        numbers = list(self._coefficients)
        repeats: dict[int, list[Entry]] = {}
        repeated = np.bincount(kinds)[kinds] > 1
        for kind, place in zip(kinds[repeated].tolist(), rows[repeated, 2].tolist(), strict=True):
            repeats.setdefault(kind, []).append(numbers[place])
        places[list(repeats)] = np.arange(len(numbers), len(numbers) + len(repeats))
        numbers += [ex.add(*parts) for parts in repeats.values()]

        precision = max(self._precision, apparent_precision(self._coefficients[:_SAMPLE], decimals=False))
        level, cancelled = ROUNDINGS * precision, np.zeros(len(strings), bool)
        for kind, parts in () if self._exact else repeats.items():
            cancelled[kind] = _cancel(parts, numbers[places[kind]], level)

        # The first string with each number that may not be real.
        users = np.flatnonzero(np.array([type(number) is not mpq for number in numbers], bool)[places] & ~cancelled)
        doubtful = np.sort(users[np.unique(places[users], return_index=True)[1]]).tolist()
        long, beside = strings[:, 0] < 0, ex.ZERO
        if not self._exact and (doubtful or long.any()):
            constants = filter(ex.is_constant, map(numbers.__getitem__, np.unique(places[~cancelled]).tolist()))
            beside = max((abs(ex.parts(number)[0]) for number in constants), default=ex.ZERO)
        real = cache(lambda number: real_part(number, not self._exact, precision, _NOT_REAL, beside))
        for user in doubtful:
            try:
                numbers[places[user]] = real(numbers[places[user]])
            except InputError as error:
                raise at(self._place(strings[user], lines[firsts[user]]), error) from None
        present = np.array([number != 0 for number in numbers], bool)[places]
        if (present & long).any():
            short = np.unique(places[(strings[:, 0] > 0) & ~cancelled]).tolist()
            sizes = (_size(numbers[place]) for place in short if not self._exact and not variables([numbers[place]]))
            limit = mpq(level) * max(sizes, default=ex.ZERO)
            for user in np.flatnonzero(present & long).tolist():
                # A parameter can make any coefficient large.
                room = None if cancelled[user] else ex.ZERO if variables([numbers[places[user]]]) else limit
                size = _size(at_sample_point(numbers[places[user]]))
                self._drop_long(strings[user], lines[firsts[user]], size, room)

        apart = np.flatnonzero((cancelled & ~long)[kinds])
        first_part, kept = len(numbers), present & ~long & ~cancelled
        numbers += [ex.parts(numbers[place])[0] for place in rows[apart, 2].tolist()]
        places = int_array(np.append(places[kept], np.arange(first_part, len(numbers))))
        return np.concatenate([strings[kept], rows[apart, :2]]), places, numbers

    def _drop_long(self, string: Longs, line: int, size: mpq, limit: mpq | None) -> None:
        """It must be rounding: what was left of a cancellation, or at most `limit`."""
        if limit is not None and size > limit:
            count = len(self._factors(string))
            raise InputError(f"{self._place(string, line)}: it acts on {count} qubits, and at most two are supported")
        if size and not self._notes:
            first = self._name(string)
            self._notes = (f"dropped as rounding: all strings on more than two qubits, such as {first}",)

    def _factors(self, string: Longs) -> Factors:
        if string[0] < 0:
            return list(self._long_strings)[-1 - int(string[0])]
        return tuple((code >> 2, PAULI_LETTERS[code & 3]) for code in string.tolist() if code)

    def _place(self, string: Longs, line: int) -> str:
        return (f"{self._source}:{line}: " if self._source else "") + self._name(string)

    def _name(self, string: Longs) -> str:
        labels = self._labels or range(self._used)
        return term_name((labels[qubit], letter) for qubit, letter in self._factors(string))


def _size(number: Entry) -> mpq:
    return mpq(max(map(abs, ex.parts(number) if ex.is_constant(number) else approximate_entry(number, 20))))


def _cancel(parts: list[Entry], total: Entry, level: float) -> bool:
    """Whether they leave something, which is only rounding."""
    if total == 0 or not all(map(ex.is_constant, parts)):
        return False
    sizes = list(filter(None, map(_size, parts)))
    return bool(is_leftover(_size(total), mpq(sum(sizes)), min(sizes), level))
