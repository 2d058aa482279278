"""A Hamiltonian with one parameter, as a curve in the space of couplings and fields.

The terms are summed once, with the parameter left in. Each distinct coefficient is then evaluated with many digits and
rounded last, so cancellation in an entry does not spoil its double. An overall factor changes no ground state, so
models are compared after dividing by their largest coefficient.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpc, mpfr, mpq
from numpy.typing import NDArray

from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry
from qsat2.graphs.buffers import Floats
from qsat2.hamiltonians.hamiltonian import Hamiltonian, hamiltonian_of
from qsat2.hamiltonians.terms.couplings import listed_couplings
from qsat2.hamiltonians.terms.pauli_basis import BOTH, FIRST, SHARES, matrix_of
from qsat2.hamiltonians.terms.sums import Listed, summed
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from qsat2.hamiltonians.terms.term_store import Terms, TermStore
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.rational_functions import divisors
from qsat2.numbers.parameters import variables

# Enough that an expanded polynomial still gives a good double near a multiple zero.
_BITS = 192


class CouplingCurve:
    """Every coefficient is one of the `functions`, and the arrays say which.

    Only the qubits that are on a bond are kept, and numbered anew: the others cannot frustrate anything.
    """

    def __init__(self, terms: Terms) -> None:
        sums, numbers = summed(terms), {ex.ZERO: 0}
        qubits, pairs = np.unique(sums.pairs, return_inverse=True)
        self.pairs, self.exact = pairs.reshape(-1, 2), terms.exact
        self.degrees = np.bincount(self.pairs.ravel())

        def numbered(part: Listed, width: int) -> NDArray[np.int64]:
            rows = [[numbers.setdefault(a, len(numbers)) for a in row] for row in part.rows]
            return np.asarray(np.array(rows, np.int64).reshape(-1, width).take(part.kinds, axis=0))

        self.couplings, self.inside = numbered(sums.couplings, 9), numbered(sums.inside, 6)
        fields, self.alone = numbered(sums.fields, 3), numbered(sums.alone, 3)[qubits]
        self.fields, self._lone = fields[qubits], np.delete(fields, qubits, axis=0)
        self.functions = list(numbers)
        self._evaluation, self._constant = _StraightLine(self.functions), _StraightLine([sums.constant])
        self.used = np.union1d(self.couplings, self.fields)
        written = {terms.constant, *(a for matrix in terms.matrices for row in matrix for a in row)}
        written.update(a for batch in terms.batches for a in batch.couplings.numbers)
        self.divisors = list(dict.fromkeys(a for entry in written for a in divisors(entry) if variables([entry])))
        self.variables = variables([*self.functions, *self.divisors])
        self.is_angle = any(variable.function for variable in self.variables)
        self._rounded = lru_cache(4096)(self._round)

    def _round(self, at: float) -> Floats:
        with gmpy2.context(precision=_BITS):
            return self._values(mpfr(at)).astype(float)

    def _values(self, at: mpfr) -> NDArray[Any]:
        return self._evaluation.values(at)

    def fits_doubles(self, at: float) -> bool:
        """Whether products of the coefficients there neither overflow nor underflow."""
        with gmpy2.context(precision=_BITS):
            sizes = np.abs(self._values(mpfr(at)))
        return bool(sizes.max() < 1e150 and sizes[self.used].max() > 1e-150)

    def scale(self, at: float) -> float:
        """The largest coefficient."""
        return float(np.abs(self._rounded(at)[self.used]).max(initial=0)) or 1.0

    def model(self, at: float, scale: float | None = None) -> Doubles:
        """Divided by `scale`, which by default makes the largest coefficient 1."""
        return self._model(self._rounded(at) / (scale or self.scale(at)))

    def precise_model(self, at: mpfr, scale: float) -> Doubles:
        """The same in arrays of gmpy2's floats, at the precision that is in force."""
        return self._model(self._values(at) / scale)

    def slope(self, at: float, scale: float) -> Doubles:
        """The derivative of the model, divided by `scale`."""
        with gmpy2.context(precision=_BITS):
            step = mpfr(2) ** (-_BITS // 3) * (abs(at) or 1)
            change = (self._values(at + step) - self._values(at - step)) / (2 * step)
        return self._model(change.astype(float) / scale)

    def _model(self, values: NDArray[Any]) -> Doubles:
        return Doubles(self.pairs, values[self.couplings].reshape(-1, 3, 3), values[self.fields])

    def offset(self, at: float) -> float:
        """The energy that `model` leaves out."""
        with gmpy2.context(precision=_BITS):
            constant = float(self._constant.values(mpfr(at))[0])
        return constant - float(np.linalg.norm(self._rounded(at)[self._lone], axis=1).sum())

    def distance(self, first: float, second: float) -> float:
        """How much the coefficients differ, beside the largest. An overall factor makes no difference."""
        a, b = (self._rounded(at)[self.used] / self.scale(at) for at in (first, second))
        return float(np.abs(a - b).max(initial=0))

    def member(self, values: Sequence[Entry]) -> Hamiltonian:
        """The model in which the functions have these values, with its fields written where they were."""
        store, sites = TermStore(len(self.degrees)), np.arange(len(self.degrees))
        bonds = self.pairs, np.hstack([self.couplings, self.inside]), BOTH + SHARES, 4
        for qubits, table, strings, size in bonds, (np.column_stack([sites, 0 * sites - 1]), self.alone, FIRST, 2):
            rows, kinds = np.unique(table, axis=0, return_inverse=True)
            given = [dict(zip(strings, (values[k] for k in row), strict=True)) for row in rows.tolist()]
            matrices = [matrix_of(tuple(row.get(string, ex.ZERO) for string in range(16)), size) for row in given]
            store.add_scaled(qubits, matrices, kinds.ravel(), listed_couplings([ex.ONE] * len(qubits), False))
        return hamiltonian_of(store)

    def typical_member(self) -> Hamiltonian:
        """One with unrelated numbers for the functions, so that its symmetries are those of all members."""
        return self.member([mpq(k and 3**40 + k**5) for k in range(len(self.functions))])


class _StraightLine:
    """Entries as one list of operations, in which a part that they share is evaluated once."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._places: dict[Entry, int] = {}
        self._steps: list[tuple[Entry, list[int]]] = []
        self._results = list(map(self._place, entries))

    def _place(self, entry: Entry) -> int:
        if entry not in self._places:
            opened = type(entry) is ex.Node and entry.operation != "sqrt"
            self._steps.append((entry, list(map(self._place, entry.operands)) if opened else []))
            self._places[entry] = len(self._steps) - 1
        return self._places[entry]

    def values(self, at: mpfr) -> NDArray[Any]:
        known: list[mpfr | mpc] = []
        for entry, operands in self._steps:
            if not operands:
                known.append(_leaf(entry, at))
            elif entry.operation == "power":
                known.append(known[operands[0]] ** int(entry.operands[1]))
            else:
                known.append((sum if entry.operation == "sum" else math.prod)(map(known.__getitem__, operands)))
        return np.array([known[place].real for place in self._results], object)


def _leaf(entry: Entry, at: mpfr) -> mpfr | mpc:
    if type(entry) is mpq:
        return mpfr(entry)
    if type(entry) is not ex.Parameter:
        return _number(entry, gmpy2.get_context().precision)
    if entry.function == "exp":
        return gmpy2.exp(entry.multiple * at * 1j)
    return getattr(gmpy2, entry.function)(entry.multiple * at) if entry.function else at


@lru_cache(maxsize=1024)
def _number(entry: Entry, bits: int) -> mpc:
    return mpc(*(entry if type(entry) is ex.Gaussian else approximate_entry(entry, bits)))
