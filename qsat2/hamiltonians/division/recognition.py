"""Exact shares from accurate ones.

Once each bond's lowest states are known exactly, the shares that keep them are the solutions of linear equations.
Unknowns that the equations leave free are rounded to fractions. Then each local term is checked to be positive.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import TypeAlias

import numpy as np
from gmpy2 import mpq

from qsat2.errors import InputError
from qsat2.field import Element, Entry
from qsat2.graphs.buffers import Floats
from qsat2.hamiltonians.division.colouring import Colouring
from qsat2.hamiltonians.division.exact_terms import ExactShares
from qsat2.hamiltonians.division.meter import Meter
from qsat2.hamiltonians.division.network import Network
from qsat2.hamiltonians.division.numerals import Numerals
from qsat2.hamiltonians.division.programme import Programme
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, STRINGS, expansions_of, matrix_of
from qsat2.hamiltonians.terms.sums import Listed
from qsat2.instances.constraint import checked_constraint
from qsat2.numbers import expression as ex
from qsat2.numbers.balls import to_fmpq

# The sum of each coefficient times its unknown is zero. The unknown `_ONE` is the number 1.
Equation: TypeAlias = dict[int, Element]
_ONE = -1
# Relative to a bond's size: levels and singular values that count as zero, and the error of the shares.
_ZERO, _ERROR = 1e-8, 2.0**-47
_GRID_BITS = (2, 6, 12, 24, 40)

_PRODUCTS = np.einsum("kab,lbc,mca->mkl", STRINGS, STRINGS, STRINGS) / 4
# For h and P with the Pauli coefficients c and p, hP is zero if `c @ _TABLE[row] @ p` is zero for each row.
_TABLE = np.concatenate([_PRODUCTS.real, _PRODUCTS.imag]).astype(int)


class _Echelon:
    """Sparse elimination, one equation at a time."""

    def __init__(self, numerals: Numerals) -> None:
        self._numerals, self._f = numerals, numerals.arithmetic
        self._ranks: dict[int, int] = {}
        # An unknown, and what it equals.
        self._solved: list[tuple[int, Equation]] = []

    def add(self, equation: Equation) -> bool:
        """False if it contradicts the earlier ones."""
        f, row = self._f, dict(equation)
        waiting = sorted(self._ranks[k] for k in row if k in self._ranks)
        while waiting:
            pivot, value = self._solved[heapq.heappop(waiting)]
            factor = row.pop(pivot)
            for k, a in () if f.is_zero(factor) else value.items():
                if k not in row and k in self._ranks:
                    heapq.heappush(waiting, self._ranks[k])
                row[k] = row.get(k, f.zero) + f.mul(factor, a)
        row = {k: a for k, a in row.items() if not f.is_zero(a)}
        if not row.keys() - {_ONE}:
            return not row
        # The largest pivot keeps the rounding of the free unknowns from growing.
        pivot = max(row.keys() - {_ONE}, key=lambda k: abs(self._numerals.value(row[k])))
        factor = f.div(-f.one, row.pop(pivot))
        self._ranks[pivot] = len(self._solved)
        self._solved.append((pivot, {k: f.mul(factor, a) for k, a in row.items()}))
        return True

    def solution(self, free: list[Element]) -> list[Element]:
        f, values = self._f, [*free, self._f.one]
        for pivot, value in reversed(self._solved):
            values[pivot] = sum((f.mul(a, values[k]) for k, a in value.items()), f.zero)
        return values[:-1]


def recognised(
    network: Network, colouring: Colouring, programme: Programme, shares: Floats, meter: Meter
) -> ExactShares | None:
    """The unknowns are three shares for each colour, then the lowest eigenvalue of each block."""
    sums, unit = network.sums, programme.unit
    numerals = Numerals(a for part in (sums.couplings, sums.fields) for row in part.rows for a in row)
    couplings = [sums.couplings.rows[kind] for kind in sums.couplings.kinds[colouring.first_bonds].tolist()]
    levels, vectors = np.linalg.eigh(programme.matrices(shares))
    lowest = levels - levels[:, :1] < _ZERO
    projectors = expansions_of((vectors * lowest[:, None]) @ vectors.conj().swapaxes(1, 2))
    gaps = np.where(lowest, 1, levels - levels[:, :1]).min(axis=1)
    point = np.append(shares, levels[:, 0])
    places = np.column_stack(
        [(3 * programme.ends[..., None] + np.arange(3)).reshape(-1, 6), shares.size + np.arange(len(levels))]
    )

    system, with_minimum, loose = _Echelon(numerals), np.zeros(len(levels), bool), np.zeros(len(levels), bool)
    for block, unknowns in enumerate(places.tolist()):
        meter.step()
        own, error = list(map(numerals.element, couplings[block])), _ERROR / min(gaps[block], 1)
        equations = _keeping_states(numerals, own, projectors[block], error, unknowns)
        with_minimum[block] = equations is not None
        equations = equations or _keeping_shares(
            numerals, own, projectors[block], point[unknowns] * unit, error, unit, unknowns
        )
        loose[block] = equations is None
        if not all(map(system.add, equations or ())):
            return None
    for equation in _adding_up(network, programme, numerals):
        meter.step()
        if not system.add(equation):
            return None

    for bits in _GRID_BITS:
        grid = to_fmpq(mpq(unit) / 2**bits)
        values = system.solution([numerals.arithmetic.one * (round(a * 2**bits) * grid) for a in point.tolist()])
        moved = np.abs([float(numerals.value(a) / mpq(unit) - b) for a, b in zip(values, point.tolist(), strict=True)])
        if (moved[places[:, :6]].sum(axis=1) <= np.where(loose, _ERROR * 16, gaps / 4)).all():
            entries = list(map(numerals.entry, values))
            rows = tuple(tuple(entries[k] for k in unknowns[:6]) for unknowns in places.tolist())
            minima = [
                entries[k] if known else None for k, known in zip(places[:, 6].tolist(), with_minimum, strict=True)
            ]
            proved = all(map(_is_minimum, couplings, rows, minima))
            return ExactShares(Listed(colouring.blocks, rows), minima) if proved else None
    return None


def _coefficients(projector: Floats) -> Floats:
    """Of the seven unknowns of a block, in the equations that `(h - lowest) P` is zero."""
    return np.asarray((_TABLE @ projector)[:, [*SHARES, 0]] * [1, 1, 1, 1, 1, 1, -1])


def _leading_rows(matrix: Floats) -> list[int]:
    """Some that span all."""
    from scipy.linalg import qr

    if not matrix.size:
        return []
    triangle, order = qr(matrix.T, mode="r", pivoting=True)
    return list(order[: (np.abs(triangle.diagonal()) > _ZERO).sum()].tolist())


def _keeping_states(
    numerals: Numerals, couplings: list[Element], projector: Floats, error: float, unknowns: list[int]
) -> list[Equation] | None:
    # The parts on one qubit come first, because their denominators are the smallest.
    order = [0, *SHARES, *BOTH]
    found = numerals.recognised(projector[order].tolist(), error, mpq(1, 4))
    if found is None:
        return None
    f, exact, equations = numerals.arithmetic, dict(zip(order, found, strict=True)), []
    for table in _TABLE[_leading_rows(_coefficients(projector))]:
        factors = [f.zero] * 16
        for string, other in np.argwhere(table).tolist():
            factors[string] = exact[other] * int(table[string, other])
        constant = sum((f.mul(a, factors[string]) for a, string in zip(couplings, BOTH, strict=True)), f.zero)
        equations.append(_equation([*unknowns, _ONE], [*(factors[k] for k in SHARES), -factors[0], constant]))
    return equations


def _keeping_shares(
    numerals: Numerals,
    couplings: list[Element],
    projector: Floats,
    point: Floats,
    error: float,
    unit: float,
    unknowns: list[int],
) -> list[Equation] | None:
    """The shares that keep some states can be simple where the states are not, as for a field along (1, 1, 0)."""
    _, sizes, rows = np.linalg.svd(_coefficients(projector))
    span = rows[sizes <= _ZERO, :6].T
    free = _leading_rows(span)
    slopes, equations = span @ np.linalg.pinv(span[free]), []
    for k in sorted(set(range(6)) - set(free)):
        offset = float(point[k] - slopes[k] @ point[free])
        factors = numerals.recognised(slopes[k].tolist(), error)
        constant = numerals.recognised([offset], 4 * error * unit, numerals.content(couplings) or mpq(unit))
        if factors is None or constant is None:
            return None
        names = [unknowns[k], *(unknowns[j] for j in free), _ONE]
        equations.append(_equation(names, [-numerals.arithmetic.one, *factors, *constant]))
    return equations


def _equation(unknowns: list[int], factors: list[Element]) -> Equation:
    """Both ends of a bond may have one colour, so an unknown can come twice."""
    equation: Equation = {}
    for k, a in zip(unknowns, factors, strict=True):
        equation[k] = equation[k] + a if k in equation else a
    return equation


def _adding_up(network: Network, programme: Programme, numerals: Numerals) -> Iterator[Equation]:
    fields, counts, one = network.sums.fields, programme.counts.tolil(), numerals.arithmetic.one
    for colours, uses, kind in zip(counts.rows, counts.data, fields.kinds[programme.sites].tolist(), strict=True):
        for axis, total in enumerate(fields.rows[kind]):
            terms = {3 * colour + axis: one * int(k) for colour, k in zip(colours, uses, strict=True)}
            yield terms | {_ONE: -numerals.element(total)}


def _is_minimum(couplings: tuple[Entry, ...], shares: tuple[Entry, ...], lowest: Entry | None) -> bool:
    """Whether nothing is below it. That it is reached is shown by the solver's state, or the sharing is dropped."""
    if lowest is None:
        return True
    given = dict(zip([0, *BOTH, *SHARES], (ex.negate(lowest), *couplings, *shares), strict=True))
    try:
        checked_constraint("projector", 2, matrix_of(tuple(given[string] for string in range(16))), False)
    except InputError:
        return False
    return True
