"""Local search on a proposed state, around the constraints that it fails.

States that come down a tree put all their error into the edges that close cycles. Moving each qubit nearby by a
small multiple of the state orthogonal to its own changes every residual linearly, so least squares can
spread the error out. A residual too large for that is first moved away by `ejection_chains`.
"""

from __future__ import annotations

import numpy as np

from qsat2.graphs.buffers import Bools, Complexes, Floats, Indices
from qsat2.solver.core.problem import Problem
from qsat2.solver.floats.ejection_chains import EjectionChains
from qsat2.solver.floats.rounded_columns import as_doubles, orthogonal

# Residuals are brought below this share of the tolerance, because a constraint may add up several.
_SHARE = 0.25
# A larger residual is no rounding error.
_HOPELESS = 0.03
# In each round: how far from a failing constraint qubits may move, and the iterations of the linear solver.
_ROUNDS = ((8, 100), (32, 400), (128, 1000), (512, 2000))
# A round stops widening at this many qubits for each step of its reach, besides the failing ones.
_QUBITS_PER_STEP = 100
# Ejection chains start this short, and deepen by that factor.
_FIRST_DEPTH, _DEEPENING = 16, 4
# All chains together may look along each edge this often, which keeps the time linear.
_WORK_PER_EDGE = 256


class Polisher:
    """`states` has a unit row for each qubit, and is changed in place. Those that are not `movable` stay."""

    def __init__(self, problem: Problem, states: Complexes, movable: Bools, paired: Indices) -> None:
        edges, units, field = problem.edges, problem.units, problem.field
        # A one-qubit form gets a second qubit that is held in |0>.
        widened = np.zeros((len(units), 4), complex)
        widened[:, ::2] = as_doubles(field, units.coefficients)[units.form]
        ends = np.concatenate([edges.qubits, np.column_stack([units.qubits[:, 0], np.full(len(units), len(states))])])
        forms = np.concatenate([as_doubles(field, edges.coefficients)[edges.form], widened])
        self.states = np.concatenate([states, [[1, 0]]])
        self._movable = np.append(movable, False)
        # Half of an entangled pair has no state of its own, and leaves its neighbours no choice.
        beside_pair = np.isin(ends, paired).any(axis=1)
        self._movable[ends[beside_pair]] = False
        self._first, self._second = ends[~beside_pair].T
        self._forms = forms[~beside_pair].reshape(-1, 2, 2)
        self._goal = _SHARE * field.tolerance

    def eject(self) -> None:
        """Unlike `spread`, it can move states far, and so turn one solution into another."""
        ends, rows = np.column_stack([self._first, self._second]), np.arange(len(self._forms))
        chains = EjectionChains(ends, self._forms.reshape(-1, 4), self.states, self._movable, self._goal)
        depth, most_work = _FIRST_DEPTH, _WORK_PER_EDGE * len(rows)
        while chains.work <= most_work:
            residuals = self._sizes(rows)
            failing = np.flatnonzero(residuals > self._goal)
            kept, cut_short = chains.mend(failing[np.argsort(-residuals[failing])].tolist(), depth, most_work)
            if cut_short:
                depth *= _DEEPENING
            elif not kept:
                break

    def failing_qubits(self) -> Indices:
        """One end of each constraint whose residual is too large."""
        return np.asarray(self._first[self._sizes(np.arange(len(self._forms))) > self._goal])

    def spread(self) -> float:
        """Return the largest residual that is left."""
        residuals = self._sizes(np.arange(len(self._forms)))
        for reach, iterations in _ROUNDS:
            failing = residuals > self._goal
            if not failing.any() or residuals.max() > _HOPELESS:
                break
            region = self._around(failing, reach)
            touched = np.flatnonzero(region[self._first] | region[self._second])
            if not len(touched):
                break
            before = np.linalg.norm(residuals[touched])
            self._step(np.flatnonzero(region), touched, iterations)
            residuals[touched] = self._sizes(touched)
            # What a wide round cannot halve is in the input.
            if reach > _ROUNDS[0][0] and np.linalg.norm(residuals[touched]) > before / 2:
                break
        return float(residuals.max(initial=0))

    def _sizes(self, rows: Indices) -> Floats:
        x, y = self.states[self._first[rows]], self.states[self._second[rows]]
        return np.abs(_values(self._forms[rows], x, y))

    def _around(self, failing: Bools, reach: int) -> Bools:
        region = np.zeros(len(self.states), bool)
        region[self._first[failing]] = region[self._second[failing]] = True
        most = 8 * np.count_nonzero(region) + _QUBITS_PER_STEP * reach
        for _ in range(reach):
            leaving = region[self._first] != region[self._second]
            if not leaving.any() or np.count_nonzero(region) > most:
                break
            region[self._first[leaving]] = region[self._second[leaving]] = True
        return np.asarray(region & self._movable, bool)

    def _step(self, qubits: Indices, rows: Indices, iterations: int) -> None:
        """One step of Gauss-Newton."""
        from scipy.sparse import csr_array
        from scipy.sparse.linalg import lsqr

        first, second, forms = self._first[rows], self._second[rows], self._forms[rows]
        x, y = self.states[first], self.states[second]
        slopes = np.concatenate([_values(forms, orthogonal(x), y), _values(forms, x, orthogonal(y))])
        places = np.tile(np.arange(len(rows)), 2), np.concatenate([first, second])
        jacobian = csr_array((slopes, places), (len(rows), len(self.states)))[:, qubits]
        # In units of the goal, so that the solver's own thresholds are far away.
        moves = lsqr(jacobian, -_values(forms, x, y) / self._goal, atol=1e-10, btol=1e-10, iter_lim=iterations)[0]
        moved = self.states[qubits] + self._goal * moves[:, None] * orthogonal(self.states[qubits])
        self.states[qubits] = moved / np.linalg.norm(moved, axis=1, keepdims=True)


def _values(forms: Complexes, x: Complexes, y: Complexes) -> Complexes:
    return np.asarray(np.einsum("mab,ma,mb->m", forms, x, y))
