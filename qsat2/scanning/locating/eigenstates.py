"""Product states that are exact eigenstates, and the values of the parameter at which there is one.

A frustration-free model has a ground state made of one- and two-qubit states. It is an eigenstate just if H flips no
spin alone, and none together with a neighbour. Those amplitudes are the residuals here. No share appears in them, so
Newton's method runs on the spins and the value alone.

A state is a unit Bloch vector for each qubit, or zero for a qubit of an entangled pair. A pair needs no unknowns: its
neighbours must not feel its state, which is then the lowest one in the field that they make.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpfr
from numpy.typing import NDArray

from qsat2.field import DEFAULT_TOLERANCE
from qsat2.graphs.buffers import Complexes, Indices
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from qsat2.scanning.coupling_curve import CouplingCurve
from qsat2.scanning.locating.least_squares import LEAST_DAMPING, Cells, Estimate, damped_solution, refined

_EXACT_RESIDUAL, _ROUNDING = 1e-11, 4e-15
_MOST_STEPS, _MOST_SETBACKS = 60, 3
# Residuals that cannot vanish are least once a step changes them by this part.
_SETTLED, _SETTLING_STEPS = 1e-8, 6


class State(NamedTuple):
    """`matching` has the bonds whose qubits form a pair."""

    spins: NDArray[Any]
    matching: Indices


class Frames:
    """A model in the frames of a state's spins, in doubles or in gmpy2's floats. `flips[q]` is <down|sigma|up>."""

    def __init__(self, model: Doubles, state: State) -> None:
        spins, (self._first, self._second) = state.spins, model.pairs.T
        self.spins, self.single = spins, np.ones(len(spins), bool)
        self.single[model.pairs[state.matching]] = False
        # No symmetry favours this limit, so rounding does not change a frame.
        axes = np.where(np.abs(spins[:, 1:2].astype(float)) < 0.8317, [0, 1, 0], [1, 0, 0])
        across = _unit(axes - spins * dot(axes, spins)[:, None])
        self.flips = (_cross(across, spins) + across * 1j) * self.single[:, None]
        self.couplings = model.couplings.copy()
        self.couplings[state.matching] *= 0
        # The field that each bond makes on its first qubit, and on its second.
        self.pulls = self.times(spins[self._second]), dot(self.couplings.swapaxes(1, 2), spins[self._first, None])
        self.felt = model.fields.copy()
        np.add.at(self.felt, self._first, self.pulls[0])
        np.add.at(self.felt, self._second, self.pulls[1])
        # A qubit of a pair may be changed by any of X, Y and Z.
        ways = np.where(self.single[:, None], [True, False, False], True)
        self._bonds, *chosen = np.nonzero(ways[self._first, :, None] & ways[self._second, None])
        self._ends = model.pairs[self._bonds].T
        self._changes = [
            np.where(self.single[end, None], self.flips[end], np.eye(3)[way])
            for end, way in zip(self._ends, chosen, strict=True)
        ]

    def times(self, vectors: NDArray[Any]) -> NDArray[Any]:
        """Each bond's couplings, applied to a vector on its second qubit."""
        return dot(self.couplings, vectors[:, None])

    def residuals(self) -> NDArray[Any]:
        left, right = self._changes
        both = dot(left, dot(self.couplings[self._bonds], right[:, None]))
        return np.concatenate([dot(self.flips, self.felt), both])

    def jacobian(self) -> list[Cells]:
        """For the complex angles of `turned`, less terms that vanish at a solution."""
        qubits, u, v, flips = np.arange(len(self.spins)), self._first, self._second, self.flips
        rows, (left, right) = len(qubits) + np.arange(len(self._bonds)), self._changes
        hops = dot(flips[u], self.times(flips[v].conj())) / 2
        return [
            (qubits, qubits, -dot(self.spins, self.felt)),
            (u, v, hops),
            (v, u, hops.conj()),
            (rows, self._ends[0], -dot(self.pulls[1][self._bonds], right)),
            (rows, self._ends[1], -dot(self.pulls[0][self._bonds], left)),
        ]


def dot(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    return np.asarray((a * b).sum(axis=-1))


def _size(residuals: Complexes) -> float:
    return float(np.abs(residuals).max())


def _cross(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    return np.asarray(a[:, [1, 2, 0]] * b[:, [2, 0, 1]] - a[:, [2, 0, 1]] * b[:, [1, 2, 0]])


def _unit(vectors: NDArray[Any]) -> NDArray[Any]:
    squares = dot(vectors, vectors)
    return np.asarray(vectors / (np.where(squares == 0, 1, squares) ** 0.5)[:, None])


def turned(state: State, flips: NDArray[Any], angles: NDArray[Any]) -> State:
    moves = (flips * angles.conj()[:, None]).real
    if state.spins.dtype == object:
        # The frames are in doubles, so a move is across its spin only to that precision. The next step mends that.
        moves = moves.astype(object)
    return state._replace(spins=_unit(state.spins + moves))


def with_more_digits(state: State) -> State:
    return state._replace(spins=_unit(np.frompyfunc(mpfr, 1, 1)(state.spins)))


def in_doubles(state: State) -> State:
    return state._replace(spins=state.spins.astype(float))


class EigenstateSearch:
    """`unit` is about how far the parameter must move to change the model wholly. Without one, it is held still."""

    def __init__(self, curve: CouplingCurve) -> None:
        self._curve, self.tolerance = curve, _EXACT_RESIDUAL if curve.exact else DEFAULT_TOLERANCE

    def residual(self, at: float, state: State) -> float:
        return _size(Frames(self._curve.model(at), state).residuals())

    def near(
        self, at: float, state: State, unit: float = 0, window: tuple[float, float] = (-np.inf, np.inf)
    ) -> tuple[float, State, float]:
        """The best value and state that the method reaches within the window, and their residual."""
        least, setbacks, best = np.inf, 0, (at, state)
        for count, (value, current, residuals) in enumerate(self._iterates(at, state, unit)):
            residual = _size(residuals)
            if not window[0] <= value <= window[1]:
                break
            setbacks += not residual < 0.9 * least
            if residual < least:
                least, best = residual, (value, current)
            if least < _ROUNDING or count > _MOST_STEPS or setbacks > _MOST_SETBACKS * (least > self.tolerance):
                break
        return (*best, least)

    def precise_value(self, at: float, state: State, unit: float, bits: int) -> Estimate:
        def iterates() -> Iterator[tuple[mpfr, float]]:
            for value, _, residuals in self._iterates(mpfr(at), with_more_digits(state), unit):
                yield value, _size(residuals)

        return refined(iterates(), bits)

    def precise_state(self, at: float, state: State, bits: int) -> State:
        def iterates() -> Iterator[tuple[mpfr, float]]:
            nonlocal state
            for value, better, residuals in self._iterates(mpfr(at), with_more_digits(state), 0):
                state = better
                yield value, _size(residuals)

        refined(iterates(), bits)
        return state

    def least_residuals(self, at: mpfr, state: State) -> tuple[State, Complexes]:
        """For a state with many digits: the one nearby that is closest to an eigenstate there, and its residuals."""
        steps = self._iterates(at, state, 0)
        _, state, residuals = next(steps)
        for _, better, left in islice(steps, _SETTLING_STEPS):
            state, residuals, change = better, left, _size(left - residuals)
            if change <= _SETTLED * _size(left):
                break
        return state, residuals

    def _iterates(self, at: Any, state: State, unit: float) -> Iterator[tuple[Any, State, Complexes]]:
        curve, precise, scale = self._curve, state.spins.dtype == object, self._curve.scale(float(at))
        while np.isfinite(float(at)):
            frames = Frames(curve.model(float(at), scale), in_doubles(state))
            exact = Frames(curve.precise_model(at, scale), state) if precise else frames
            residuals = exact.residuals().astype(complex)
            yield at, state, residuals
            if not np.isfinite(size := _size(residuals)):
                return
            slopes = 0 * residuals
            if unit:
                slopes = Frames(curve.slope(float(at), scale / unit), in_doubles(state)).residuals()
            damping = max(min(size / 4, size**1.5), LEAST_DAMPING)
            both = damped_solution(frames.jacobian(), len(state.spins), -np.column_stack([residuals, slopes]), damping)
            shift = -np.vdot(both[:, 1], both[:, 0]).real / (1 + np.vdot(both[:, 1], both[:, 1]).real)
            at, state = at + float(shift * unit), turned(state, frames.flips, both[: len(state.spins)] @ [1, shift])
