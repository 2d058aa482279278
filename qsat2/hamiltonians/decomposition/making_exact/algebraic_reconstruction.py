"""Exact shares from accurate ones.

Once each bond's lowest states are known exactly, the shares that keep them are the solutions of linear equations.
Unknowns that the equations leave free are rounded to fractions. Then each local term is checked to be positive.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

import numpy as np
from gmpy2 import mpq

from qsat2.errors import InputError
from qsat2.field import Element, Entry
from qsat2.graphs.buffers import Bools, Floats
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.local_terms.coefficient_field import CoefficientField
from qsat2.hamiltonians.decomposition.local_terms.exact_terms import ExactShares
from qsat2.hamiltonians.decomposition.making_exact.echelon import ONE, Echelon, Equation, equation_of
from qsat2.hamiltonians.decomposition.proposing.colouring import Colouring
from qsat2.hamiltonians.decomposition.proposing.programme import Programme
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, STRINGS, expansions_of, local_matrix
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.sums import Listed, Numbers
from qsat2.instances.constraint import checked_constraint
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import to_fmpq

_PRODUCTS = np.einsum("kab,lbc,mca->mkl", STRINGS, STRINGS, STRINGS) / 4
# For h and P with the Pauli coefficients c and p, hP is zero if `c @ _TABLE[row] @ p` is zero for each row.
_TABLE = np.concatenate([_PRODUCTS.real, _PRODUCTS.imag]).astype(int)


class Reconstruction:
    """The unknowns are three shares for each colour, then the lowest eigenvalue of each block."""

    def __init__(
        self, model: PauliModel, colouring: Colouring, programme: Programme, shares: Floats, progress: SearchProgress
    ) -> None:
        self._sums, self._programme, self._kinds, self._progress = model.sums, programme, colouring.blocks, progress
        couplings = self._sums.couplings
        self._domain = CoefficientField(a for part in (couplings, self._sums.fields) for row in part.rows for a in row)
        self._couplings = [couplings.rows[kind] for kind in couplings.kinds[colouring.first_bonds].tolist()]
        self._sizes = programme.block_scales
        levels, vectors = np.linalg.eigh(programme.matrices(shares) / self._sizes[:, None, None])
        lowest = levels - levels[:, :1] < constants.ZERO
        self._projectors = expansions_of((vectors * lowest[:, None]) @ vectors.conj().swapaxes(1, 2))
        self._gaps = np.where(lowest, 1, levels - levels[:, :1]).min(axis=1).clip(max=1)
        self._point = np.append(shares, levels[:, 0] * self._sizes)
        self._scales = list(map(mpq, np.append(programme.scales.repeat(3), self._sizes).tolist()))
        own = (3 * programme.ends[..., None] + np.arange(3)).reshape(-1, 6)
        self._unknowns = np.column_stack([own, shares.size + np.arange(len(levels))])

    def exact_shares(self) -> ExactShares | None:
        """None if there seem to be none."""
        for error in constants.SHARE_ERRORS:
            equations, by_states, loose = self._equations(error)
            system = Echelon(self._domain, self._scales)
            if self._is_consistent(system, chain(equations, self._adding_up())):
                room = np.where(loose, 16 * constants.SHARE_ERRORS[0], self._gaps / 4)
                if (found := self._rounded(system, by_states, room)) is not None:
                    return found
            elif by_states.all():
                # All lowest states are known, and no exact shares keep them: the model just misses.
                break
        return None

    def _is_consistent(self, system: Echelon, equations: Iterator[Equation]) -> bool:
        for equation in equations:
            self._progress.step()
            if not system.add(equation):
                return False
        return True

    def _equations(self, error: float) -> tuple[list[Equation], Bools, Bools]:
        """With the blocks whose states were reconstructed, and those of which nothing was."""
        equations: list[Equation] = []
        by_states, loose = np.zeros((2, len(self._gaps)), bool)
        for block, gap in enumerate(self._gaps.tolist()):
            self._progress.step()
            found = self._keeping_states(block, error / gap)
            by_states[block] = found is not None
            found = found or self._keeping_shares(block, error / gap)
            loose[block] = found is None
            equations += found or []
        return equations, by_states, loose

    def _keeping_states(self, block: int, error: float) -> list[Equation] | None:
        # The parts on one qubit come first, because their denominators are the smallest.
        order, projector, domain = [0, *SHARES, *BOTH], self._projectors[block], self._domain
        if (found := domain.reconstructed(projector[order].tolist(), error, mpq(1, 4))) is None:
            return None
        f, exact, equations = domain.arithmetic, dict(zip(order, found, strict=True)), []
        couplings = dict(zip(BOTH, map(domain.element, self._couplings[block]), strict=True))
        for table in _TABLE[_leading_rows(_coefficients(projector))]:
            factors = [f.zero] * 16
            for string, other in np.argwhere(table).tolist():
                factors[string] = exact[other] * int(table[string, other])
            constant = sum((f.mul(a, factors[string]) for string, a in couplings.items()), f.zero)
            row = [*(factors[string] for string in SHARES), -factors[0], constant]
            equations.append(equation_of([*self._unknowns[block].tolist(), ONE], row))
        return equations

    def _keeping_shares(self, block: int, error: float) -> list[Equation] | None:
        """The shares that keep some states can be simple where the states are not, as for a field along (1, 1, 0)."""
        domain, unit, unknowns = self._domain, float(self._sizes[block]), self._unknowns[block]
        _, sizes, rows = np.linalg.svd(_coefficients(self._projectors[block]))
        span, point = rows[sizes <= constants.ZERO, :6].T, self._point[unknowns]
        free, scale = _leading_rows(span), domain.content(map(domain.element, self._couplings[block]))
        slopes, equations = span @ np.linalg.pinv(span[free]), []
        for k in sorted(set(range(6)) - set(free)):
            offset = float(point[k] - slopes[k] @ point[free])
            factors = domain.reconstructed(slopes[k].tolist(), error)
            constant = domain.reconstructed([offset], 4 * error * unit, scale or mpq(unit))
            if factors is None or constant is None:
                return None
            row: list[Element] = [-domain.arithmetic.one, *factors, *constant]
            equations.append(equation_of([*unknowns[[k, *free]].tolist(), ONE], row))
        return equations

    def _adding_up(self) -> Iterator[Equation]:
        fields, counts, one = self._sums.fields, self._programme.counts.tolil(), self._domain.arithmetic.one
        kinds = fields.kinds[self._programme.sites].tolist()
        for colours, uses, kind in zip(counts.rows, counts.data, kinds, strict=True):
            for axis, total in enumerate(fields.rows[kind]):
                terms = {3 * colour + axis: one * int(k) for colour, k in zip(colours, uses, strict=True)}
                yield terms | {ONE: -self._domain.element(total)}

    def _rounded(self, system: Echelon, with_minimum: Bools, room: Floats) -> ExactShares | None:
        """The solution on the coarsest grid that moves no block's shares by more than its `room`."""
        domain, scales = self._domain, self._scales
        point = [mpq(a) / scale for a, scale in zip(self._point.tolist(), scales, strict=True)]
        for bits in constants.GRID_BITS:
            nearest = (scale * round(a * 2**bits) / 2**bits for a, scale in zip(point, scales, strict=True))
            values = system.solution([domain.arithmetic.one * to_fmpq(a) for a in nearest])
            found = zip(values, scales, point, strict=True)
            moved = [float(min(abs(domain.value(a) / scale - b), 2)) for a, scale, b in found]
            if (np.array(moved)[self._unknowns[:, :6]].sum(axis=1) <= room).all():
                break
        else:
            return None
        entries = list(map(domain.entry, values))
        rows = [tuple(entries[k] for k in unknowns) for unknowns in self._unknowns.tolist()]
        shares = tuple(row[:6] for row in rows)
        minima = [row[6] if known else None for row, known in zip(rows, with_minimum, strict=True)]
        proved = all(map(_is_lower_bound, self._couplings, shares, minima))
        return ExactShares(Listed(self._kinds, shares), minima) if proved else None


def _coefficients(projector: Floats) -> Floats:
    """Of the seven unknowns of a block, in the equations that `(h - lowest) P` is zero."""
    return np.asarray((_TABLE @ projector)[:, [*SHARES, 0]] * [1, 1, 1, 1, 1, 1, -1])


def _leading_rows(matrix: Floats) -> list[int]:
    """Some that span all."""
    from scipy.linalg import qr

    if not matrix.size:
        return []
    triangle, order = qr(matrix.T, mode="r", pivoting=True)
    return list(order[: (np.abs(triangle.diagonal()) > constants.ZERO).sum()].tolist())


def _is_lower_bound(couplings: Numbers, shares: Numbers, lowest: Entry | None) -> bool:
    """Whether nothing is below it. That it is reached is shown by the solver's state, or the sharing is dropped."""
    if lowest is None:
        return True
    try:
        checked_constraint("projector", 2, local_matrix(ex.negate(lowest), shares, couplings), False)
    except InputError:
        return False
    return True
