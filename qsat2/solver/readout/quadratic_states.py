"""The exact factors of many short cycles that each need a square root of their own, and of the trees that hang on them.

A cycle's eigenvector is `a + b s`, where the vectors `a` and `b` are over the input's field, and `s` is the principal
root of a discriminant `r` in it. Edges act on `a` and `b` separately, so whole levels of states are arrays of that
field, and no root is adjoined. The conjugate of `s` is `s` or `-s` if `r` is real, and else the root of the conjugate
of `r`, which gives the squared norm.
"""

from __future__ import annotations

from functools import cached_property, reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qsat2.evaluation.arithmetic import ArrayArithmetic
from qsat2.field import SMALL_BITS, Vector
from qsat2.graphs.buffers import Bools, Column, Complexes, Indices, Longs, cells, int_array
from qsat2.graphs.distinct import number_rows
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.printer import as_later_term, bracketed, times
from qsat2.solver.core import linear
from qsat2.solver.core.assignment import Assignment
from qsat2.solver.core.lazy.levels import WIDE
from qsat2.solver.core.lazy.walk_matrix import arc_forms, taken, walk_matrices
from qsat2.solver.readout.cycle_doubles import irrational_eigenvectors

_CYCLES_AT_ONCE = 2**11
# Doubles of the eigenvectors are surely this near the chosen one, and must be this far from the other.
_NEAR, _FAR = 2.0**-40, 2.0**-30


class Spelt(NamedTuple):
    """The state at `positions[k]` has the amplitudes `texts[2 * c : 2 * c + 2]` and `floats[c]`, for c = `rows[k]`."""

    positions: Indices
    rows: Indices
    texts: list[str]
    floats: Complexes
    roots: Indices


_NONE = Spelt(np.arange(0), np.arange(0), [], np.zeros((0, 2), complex), np.arange(0))


class QuadraticStates:
    """Cycles are spelt a block at a time, as they are wanted. Whatever is left out must be evaluated singly.

    What is spelt here depends only on the solution as it was given, and not on what has been read from it since.
    """

    def __init__(self, solution: Assignment) -> None:
        self._solution, self._given = solution, solution.copy(solution.states)
        self._cycles = dict(solution.cycles)
        self._spelt: dict[int, Spelt] = {}

    @cached_property
    def _roots(self) -> Indices:
        return int_array(sorted(self._cycles))

    @cached_property
    def _cycle_of(self) -> Longs:
        """For each position, the place in `_roots` of the root that it hangs on, or -1."""
        numbers = np.zeros(self._given.size, np.int64)
        numbers[self._roots] = 1 + np.arange(len(self._roots))
        self._given.accumulate(cells(numbers))
        return numbers - 1

    @cached_property
    def _members(self) -> list[Indices]:
        """The positions of each block, in order."""
        blocks = self._cycle_of // _CYCLES_AT_ONCE + 1
        order = np.argsort(blocks.astype(np.int32), kind="stable")
        return [order[start:stop] for start, stop in pairwise(np.bincount(blocks).cumsum().tolist())]

    @cached_property
    def _depths(self) -> Longs:
        return self._given.depths()

    @cached_property
    def _rows(self) -> Indices:
        return np.full(self._given.size, -1, np.int32)

    def amplitudes(self, position: int) -> tuple[list[str], list[complex]] | None:
        if (cycle := int(self._cycle_of[position])) < 0:
            return None
        spelt, row = self._block(cycle // _CYCLES_AT_ONCE), int(self._rows[position])
        return (spelt.texts[2 * row : 2 * row + 2], spelt.floats[row].tolist()) if row >= 0 else None

    def blocks(self) -> list[Spelt]:
        return list(map(self._block, range(len(self._members))))

    def _block(self, block: int) -> Spelt:
        if block not in self._spelt:
            spelt = self._worked_out(block)
            self._rows[spelt.positions], self._spelt[block] = spelt.rows, spelt
        return self._spelt[block]

    @isolated
    def _worked_out(self, block: int) -> Spelt:
        problem, given = self._given.states.problem, self._given
        f, roots = problem.field.arrays, self._roots[block * _CYCLES_AT_ONCE :][:_CYCLES_AT_ONCE]
        # A cycle that has been found to need no root need not be tried.
        roots = roots[~given.states.suit_arrays(self._solution.view("state")[roots])]
        given.cycles.clear()
        given.cycles.update({root: self._cycles[root] for root in roots.tolist()})
        roots, chosen = irrational_eigenvectors(given)
        cycles = [self._cycles[root] for root in roots.tolist()]
        if len({cycle.tobytes() for cycle in cycles}) < WIDE:
            return _NONE
        matrices = walk_matrices(problem, np.concatenate(cycles), int_array(list(map(len, cycles))))
        found, level = _eigenvectors(f, matrices, chosen)
        if not found.any():
            return _NONE
        positions, states = self._descendants(block, roots[found], taken(level, np.flatnonzero(found)))
        key = f.key(states)
        rows, firsts = number_rows(np.arange(len(positions), dtype=np.int64)[:, None] if key is None else key)
        states = taken(states, firsts)
        return Spelt(positions, rows, _unit_texts(f, states), _unit_doubles(f, states), roots[found])

    def _descendants(self, block: int, roots: Indices, level: Vector) -> tuple[Indices, Vector]:
        """The roots and the levels below them, as far as those are wide and their numbers are small."""
        problem, members = self._given.states.problem, self._members[block]
        f, parent, arc = problem.field.arrays, self._given.view("parent"), self._given.view("arc")
        members = members[np.argsort(self._depths[members], kind="stable")]
        ends = np.bincount(self._depths[members]).cumsum().tolist()
        positions, levels = [roots], [level]
        for start, stop in pairwise(ends[1:]):
            below, above = members[start:stop], positions[-1]
            places = np.minimum(np.searchsorted(above, parent[below]), len(above) - 1)
            reached = above[places] == parent[below]
            if np.count_nonzero(reached) < WIDE:
                break
            forms, states = arc_forms(problem, arc[below[reached]]), taken(levels[-1], places[reached])
            images = f.rescale((*linear.transfer(f, forms, states[:2]), *linear.transfer(f, forms, states[2:4])))
            if not len(small := np.flatnonzero(np.maximum.reduce(list(map(f.bits, images))) <= SMALL_BITS)):
                break
            positions.append(below[reached][small])
            levels.append(taken((*images, states[4]), small))
        return np.concatenate(positions), f.join_columns(levels)


def _eigenvectors(f: ArrayArithmetic, m: Vector, chosen: Complexes) -> tuple[Bools, Vector]:
    """Where it is clear which one is the `chosen` unit vector; and its `a`, `b` and `r`, in five arrays."""
    h, b, c = f.rescale((f.sub(m[0], m[3]), f.add(m[1], m[1]), f.add(m[2], m[2])))
    r, zeros, ones = f.add(f.mul(h, h), f.mul(b, c)), f.zeros(len(h)), f.from_numpy(np.ones(len(h), np.int64))
    if ones is None:
        return np.zeros(len(h), bool), ()
    plus, minus = (_unit_doubles(f, (h, c, sign, zeros, r)) for sign in (ones, f.neg(ones)))
    to_plus, to_minus = (np.abs(x[:, 0] * chosen[:, 1] - x[:, 1] * chosen[:, 0]) for x in (plus, minus))
    square = f.to_numpy(r)
    is_principal = _is_real(f, r) | (square.real > 0) | (np.abs(square.imag) > _FAR * np.abs(square))
    clear = is_principal & (np.minimum(to_plus, to_minus) < _NEAR) & (np.maximum(to_plus, to_minus) > _FAR)
    negative = to_minus < to_plus
    return clear, (f.where(negative, f.neg(h), h), f.where(negative, f.neg(c), c), ones, zeros, r)


def _is_real(f: ArrayArithmetic, column: Column) -> Bools:
    return np.asarray(f.is_zero(f.sub(column, f.conj(column))))


def _unit_doubles(f: ArrayArithmetic, states: Vector) -> Complexes:
    """Where `a + b s` cancels, `a - b s` does not, and their product is exact."""
    r, square = states[4], f.to_numpy(states[4])
    s, amplitudes = np.sqrt(np.where(_is_real(f, r), square.real + 0j, square)), []
    for a, b in zip(states[:2], states[2:4], strict=True):
        first, second = f.to_numpy(a), f.to_numpy(b) * s
        value, other = first + second, first - second
        if len(rows := np.flatnonzero(4 * np.abs(value) < np.abs(other))):
            x, y, radicand = taken((a, b, r), rows)
            value[rows] = f.to_numpy(f.sub(f.mul(x, x), f.mul(f.mul(y, y), radicand))) / other[rows]
        amplitudes.append(value)
    return np.asarray(np.column_stack(amplitudes) / np.hypot(*np.abs(amplitudes))[:, None] + 0.0, complex)


def _unit_texts(f: ArrayArithmetic, states: Vector) -> list[str]:
    roots = [f"sqrt({text})" for text in f.to_text(states[4])]
    divisors = [f"/sqrt({square})" for square in _squared_norms(f, states, roots)]
    texts = [""] * (2 * len(roots))
    for side in (0, 1):
        sums = map(_sum, f.to_text(states[side]), f.to_text(states[2 + side]), roots)
        texts[side::2] = [x if x == "0" else bracketed(x) + over for x, over in zip(sums, divisors, strict=True)]
    return texts


def _squared_norms(f: ArrayArithmetic, states: Vector, roots: list[str]) -> list[str]:
    """Each is p + q s + (conj(q) + w s) conj(s)."""
    a, b, r = states[:2], states[2:4], states[4]
    p, q, w = (reduce(f.add, map(f.mul, map(f.conj, x), y)) for x, y in ((a, a), (a, b), (b, b)))
    real, negative, squares = _is_real(f, r), f.to_numpy(r).real < 0, np.array(roots, object)
    for chosen, combine in ((real & ~negative, f.add), (real & negative, f.sub), (~real, None)):
        if not len(rows := np.flatnonzero(chosen)):
            continue
        (pk, qk, wk, rk), s = taken((p, q, w, r), rows), squares[rows].tolist()
        if combine is not None:
            texts = map(_sum, f.to_text(combine(pk, f.mul(wk, rk))), f.to_text(combine(qk, f.conj(qk))), s)
        else:
            first = map(_sum, f.to_text(pk), f.to_text(qk), s)
            second = map(_sum, f.to_text(f.conj(qk)), f.to_text(wk), s)
            texts = map(_sum, first, second, [f"sqrt({text})" for text in f.to_text(f.conj(rk))])
        squares[rows] = list(texts)
    return list(squares)


def _sum(constant: str, coefficient: str, root: str) -> str:
    """The text of `constant + coefficient * root`, without a term that is zero."""
    if coefficient == "0":
        return constant
    term = times(coefficient, root)
    return term if constant == "0" else constant + as_later_term(term)
