"""Showing that no decomposition is frustration-free, from a nearly best one. `record.py` states what each proof
claims.

The dual certificate bounds the gap: how much any other sharing could raise the lower bound. A conflict that costs more
energy than the gap therefore survives every sharing. Its cost is shown by diagonalising patches around it, or by a
refutation at a tolerance that the gap cannot explain.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice

import numpy as np

from qsat2.graphs.buffers import Floats, Indices
from qsat2.graphs.components import component_labels
from qsat2.hamiltonians.decomposition import constants
from qsat2.hamiltonians.decomposition.deciding.decomposition_solver import DecompositionSolver, Outcome
from qsat2.hamiltonians.decomposition.local_terms.float_terms import Levels, levels_of, terms_from
from qsat2.hamiltonians.decomposition.record import DualCertificate, Margin, Patches
from qsat2.hamiltonians.decomposition.search_progress import SearchProgress
from qsat2.hamiltonians.terms.input_precision import ROUNDING
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, expansions_of
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles, largest
from qsat2.results.result import Status, UnconfirmedResult


def refutation(
    solver: DecompositionSolver,
    outcome: Outcome,
    shares: Floats,
    certificate: DualCertificate,
    progress: SearchProgress,
    thoroughly: bool,
) -> Outcome | None:
    """With evidence that all other shares fail as these did, if any is found."""
    model, result = solver.model, outcome.result
    conflict = _Conflict(model, shares, certificate, progress)
    cited = result.suspects if isinstance(result, UnconfirmedResult) else result.core
    core = np.unique(outcome.local.decomposition.owners[cited or []])
    if patches := conflict.patches(core, 0.0 if model.literal else solver.tolerance, thoroughly):
        return outcome._replace(evidence=patches)
    for step, weights, tolerance in conflict.margins(core, solver.tolerance):
        loose = solver.solved(terms_from(model, shares, conflict.levels, weights), tolerance)
        if loose.result.status == Status.UNSAT:
            return loose._replace(evidence=Margin(certificate, step))
    return None


class _Conflict:
    """A decomposition in doubles whose instance has no solution, and how far its bound may be from the best."""

    def __init__(
        self, model: PauliModel, shares: Floats, certificate: DualCertificate, progress: SearchProgress
    ) -> None:
        self._model, self._shares, self._certificate, self._progress = model, shares, certificate, progress
        self.levels: Levels = levels_of(model.couplings, shares)
        self._minima = self.levels.minima
        self._parts = component_labels(len(model.degrees), model.pairs)
        self._gaps = self._gaps_of_parts()

    def _gaps_of_parts(self) -> Floats:
        """With room for all rounding, the checker's included."""
        model, (densities, kinds) = self._model, self._certificate
        couplings, fields, pairs = model.couplings, model.fields, model.pairs
        expectations = 4 * expansions_of(densities)
        spins = expectations[:, SHARES][kinds].reshape(-1, 2, 3)
        means = np.column_stack([model.at_qubits(spins[..., axis]) for axis in range(3)])
        means /= np.maximum(model.degrees, 1)[:, None]
        spreads = np.zeros(len(means))
        np.maximum.at(spreads, pairs, np.linalg.norm(spins - means[pairs], axis=2))
        norms = np.abs(couplings).sum(axis=1)
        sensitivities = np.hypot.reduce(fields, axis=1) + 2 * model.at_qubits(norms)
        energies = np.einsum("ek,ek->e", couplings, expectations[:, BOTH][kinds]) - self._minima
        sizes = norms + np.abs(self._shares).sum(axis=1) + np.abs(model.inside).sum(axis=1)
        parts, at_qubits = self._parts, (fields * means).sum(axis=1) + spreads * sensitivities
        gaps = np.bincount(parts[pairs[:, 0]], energies, len(parts)) + np.bincount(parts, at_qubits, len(parts))
        return np.asarray(gaps.clip(0) + 4 * ROUNDING * np.bincount(parts[pairs[:, 0]], sizes, len(parts)))

    def _tilings(self, core: Indices, thoroughly: bool) -> Iterator[tuple[Iterable[list[int]], int]]:
        """From the cheapest on: some patches, and how many different ones may be diagonalised."""
        pairs = self._model.pairs
        qubits = np.unique(pairs[core])
        for size, most in constants.TILINGS if thoroughly else constants.TILINGS[:1]:
            if 0 < len(qubits) <= size and not np.ptp(self._parts[qubits]):
                yield [np.flatnonzero(np.isin(pairs, qubits).all(axis=1)).tolist()], 1
                qubits = qubits[:0]
            yield self._tiles(size, core), most

    def patches(self, core: Indices, slack: float, thoroughly: bool) -> Patches | None:
        """`core` has the bonds of a conflict. A patch's excess counts only beyond `slack` times its size."""
        pairs = self._model.pairs
        for patches, most in self._tilings(core, thoroughly):
            labels, known = np.full(len(pairs), -1, np.int32), dict[bytes, float]()
            totals, best = np.zeros(len(self._gaps)), 0.0
            for label, bonds in enumerate(islice(patches, constants.MOST_PATCHES)):
                self._progress.step()
                local = np.unique(pairs[bonds], return_inverse=True)[1].reshape(-1, 2)
                key = b"".join(a.tobytes() for a in (local, self.levels.kinds[bonds], self.levels.scales[bonds]))
                if key not in known:
                    if len(known) == most:
                        break
                    known[key] = self._excess(bonds, local, slack)
                if known[key] > 0:
                    part = self._parts[pairs[bonds[0], 0]]
                    labels[bonds] = label
                    totals[part] += known[key]
                    best = max(best, totals[part] / self._gaps[part])
                if best > 2:
                    return Patches(self._certificate, labels)
                if label >= constants.FAIR_SAMPLE and best * constants.MOST_PATCHES < label:
                    break
        return None

    def _excess(self, bonds: list[int], local: Indices, slack: float) -> float:
        fields = np.zeros((local.max() + 1, 3))
        np.add.at(fields, local, self._shares[bonds].reshape(-1, 2, 3))
        whole = Doubles(local, self._model.doubles.couplings[bonds], fields).matrix()
        lowest = np.linalg.eigvalsh(whole)[0]
        size = np.abs(self._minima[bonds]).sum()
        return float(lowest - self._minima[bonds].sum() - (slack + len(whole) * ROUNDING) * size)

    def _tiles(self, size: int, core: Indices) -> Iterator[list[int]]:
        """Patches that share no bond, each grown breadth first. The first ones start in the core."""
        pairs = self._model.pairs
        (starts, incident), taken = self._model.bonds.ends_by_qubit(), np.zeros(len(pairs), bool)
        for seed in chain(core.tolist(), range(len(pairs))):
            if taken[seed]:
                continue
            bonds, members = [], dict.fromkeys(pairs[seed].tolist())
            waiting = deque(members)
            while waiting:
                qubit = waiting.popleft()
                ends = incident[starts[qubit] : starts[qubit + 1]]
                ends = ends[~taken[ends >> 1]]
                for bond, other in zip((ends >> 1).tolist(), pairs.ravel()[ends ^ 1].tolist(), strict=True):
                    if other not in members and len(members) < size:
                        members[other] = None
                        waiting.append(other)
                    if other in members:
                        taken[bond] = True
                        bonds.append(bond)
            if len(bonds) > 1:
                yield bonds

    def margins(self, core: Indices, tolerance: float) -> Iterator[tuple[float, Floats, float]]:
        """Each a step, the weights that forbid the levels above it, and a tolerance that the gap cannot explain."""
        levels, parts = self.levels, self._parts[self._model.pairs[:, 0]]
        chosen = np.isin(parts, parts[core[core < len(parts)]]) if len(core) else np.ones(len(parts), bool)
        couplings, gap = self._model.couplings[chosen], self._gaps[np.unique(parts[chosen])].sum()
        heights, least = levels.steps(0.0), np.full(len(levels.values), np.inf)
        np.minimum.at(least, levels.kinds, levels.scales)
        heights *= (least * np.isin(np.arange(len(least)), levels.kinds[chosen]))[:, None]
        directions = couplings / largest(couplings).clip(1e-300)[:, None]
        may_hide_pairs = (np.linalg.svd(directions.reshape(-1, 3, 3), compute_uv=False)[:, 1] < 1e-6).any()
        choices = [heights > fraction * heights.max() for fraction in constants.MARGIN_CUTS]
        for forbidden in choices[: 1 if np.array_equal(*choices) else 2]:
            step = float(heights[forbidden].min(initial=np.inf)) * (1 - 1e-9)
            residual = math.sqrt(2 * gap / step)
            needed = max(3 * math.sqrt(residual) if may_hide_pairs else residual, tolerance)
            if forbidden.any() and needed <= constants.WIDEST_TOLERANCE:
                yield step, forbidden.astype(float), needed
