"""Replaying a proof of unsatisfiability. docs/proofs.md gives the rules and the theorem that they rest on.

With floats, each row may be off by the tolerance, so a proof that passes refutes every nearby instance too.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from qsat2.checking.rows import cofactors, determinant, length
from qsat2.checking.walks import Cited, Ray, Walker
from qsat2.errors import VerificationError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import Vector
from qsat2.graphs.buffers import Indices, Longs
from qsat2.instances.embedding import Embedding

_NO_ROWS = np.empty((0, 2), np.int64)


class _Path(NamedTuple):
    qubit: int
    premise: Longs
    steps: Longs


def check_proof(embedding: Embedding, closure: Arithmetic, proof: Any) -> Indices:
    """Raise unless the proof refutes the instance. Return the indices of the constraints that it cites."""
    replay = _Replay(embedding, closure)
    _require(isinstance(proof, dict), "the proof is malformed")
    reason, rows, listed = proof.get("reason"), replay.rows(proof.get("rows")), proof.get("conflicts")
    _require(isinstance(listed, list) and len(listed) <= 2, "the proof needs a list of at most two conflicts")
    conflicts = [replay.conflict(conflict) for conflict in listed]
    cited = np.concatenate([rows] + [part for c in conflicts for path in c for part in (path.premise, path.steps)])
    replay.walker.require_known(cited)
    if reason == "false":
        _require(len(rows) == 1 and not conflicts, "the proof must cite one empty constraint")
        replay.walker.ends(rows, 0)
    elif reason == "rank":
        _require(len(rows) == 4 and not conflicts, "the proof must cite four rows")
        replay.check_full_rank(rows)
    elif reason == "forced":
        _require(not len(rows) and len(conflicts) == 1, "a proof without cases has one conflict")
        replay.check_forced(*conflicts[0])
    elif reason in ("product", "cycle"):
        replay.require_product_solution(cited)
        replay.check_cases(reason, proof.get("qubit"), rows, conflicts)
    else:
        raise VerificationError("the proof has no known reason")
    return np.bincount(cited[:, 0]).nonzero()[0]


def _require(condition: object, complaint: str) -> None:
    if not condition:
        raise VerificationError(complaint)


def _meeting(walks: list[tuple[Cited, int]]) -> list[tuple[Cited, Cited]]:
    """The two walks of each conflict, out of all of them with their last qubits."""
    pairs = []
    for (first, end), (second, other_end) in zip(walks[::2], walks[1::2], strict=True):
        _require(end == other_end, "the two paths of a conflict end on different qubits")
        pairs.append((first, second))
    return pairs


class _Replay:
    def __init__(self, embedding: Embedding, closure: Arithmetic) -> None:
        self._embedding = embedding
        self._f = closure
        self.walker = Walker(embedding, closure)
        self._unconvincing = (
            "the proof's paths do not conflict"
            if closure.exact
            else "rounding and the tolerance could explain the conflict that was found"
        )

    def rows(self, listed: Any) -> Longs:
        try:
            rows = np.asarray(listed)
        except (ValueError, OverflowError):
            rows = np.empty(1)
        if rows.shape in ((0,), (0, 2)):
            return _NO_ROWS
        _require(rows.ndim == 2 and rows.shape[1] == 2 and rows.dtype.kind == "i", "the proof's rows are malformed")
        return np.ascontiguousarray(rows, np.int64)

    def _qubit(self, qubit: Any) -> int:
        _require(type(qubit) is int and 0 <= qubit < self._embedding.table.num_qubits, "the proof names no valid qubit")
        return int(qubit)

    def conflict(self, paths: Any) -> list[_Path]:
        _require(isinstance(paths, list) and len(paths) == 2, "a conflict needs two paths")
        return [self._path(paths[0]), self._path(paths[1])]

    def _path(self, path: Any) -> _Path:
        _require(isinstance(path, dict), "a conflict needs two paths")
        return _Path(self._qubit(path.get("qubit")), self.rows(path.get("premise")), self.rows(path.get("steps")))

    def _on_one_pair(self, rows: Longs, qubit: int) -> tuple[list[Vector], float, int]:
        """The rows seen from `qubit`, a bound on the error of their determinants, and the other qubit."""
        forms, bounds, partners = self.walker.at_qubit(rows, qubit)
        _require(len(partners) == 1, "the proof's rows are not on one pair")
        error_bound = math.expm1(sum(map(math.log1p, bounds))) + 4 * self.walker.rounding
        return forms, error_bound, partners.pop()

    def check_full_rank(self, rows: Longs) -> None:
        forms, error_bound, _ = self._on_one_pair(rows, int(self.walker.ends(rows, 2)[0, 0]))
        value, f = determinant(self._f, forms), self._f
        if f.exact:
            _require(not f.is_zero(value), "the proof's four rows are not independent")
        else:
            _require(f.magnitude(value) > error_bound, self._unconvincing)

    def _start(self, path: _Path) -> tuple[list[Ray], int | None]:
        """States that occur on the path's first qubit in every solution, and its partner in a fixed pair."""
        f = self._f
        if len(path.premise) == 1:
            [(constraint, label)] = path.premise.tolist()
            _require(self.walker.ends(path.premise, 1)[0, 0] == path.qubit, "a premise is about another qubit")
            row, error_bound = self.walker.row(int(self._embedding.kinds[constraint]), label)
            return [Ray((f.neg(row[1]), row[0]), error_bound)], None
        _require(len(path.premise) == 3, "a premise is one row on a qubit, or three on a pair")
        forms, error_bound, partner = self._on_one_pair(path.premise, path.qubit)
        leaves_pair = not len(path.steps) or partner not in self.walker.ends(path.steps[:1], 2)[0]
        _require(leaves_pair, "a path from a fixed pair must leave that pair")
        kernel = cofactors(f, forms)
        columns = [kernel[0::2], kernel[1::2]]
        if f.exact:
            return [Ray(column) for column in columns], partner
        return [Ray(f.rescale(c), error_bound / length(f, c)) for c in columns if length(f, c) > error_bound], partner

    def check_forced(self, first: _Path, second: _Path) -> None:
        (rays, partner), (other_rays, other_partner) = self._start(first), self._start(second)
        # Two states may occur on half of one entangled pair. Any step, or a second pair, makes the qubit pure.
        same_pair = partner is not None and partner == other_partner
        _require(not same_pair or len(first.steps) or len(second.steps), "the proof's paths do not conflict")
        [walks] = _meeting(self.walker.walks([(first.qubit, first.steps), (second.qubit, second.steps)]))
        _require(self._clash(walks, rays, other_rays), self._unconvincing)

    def _clash(self, walks: tuple[Cited, Cited], rays: list[Ray], other_rays: list[Ray]) -> bool:
        walker = self.walker
        ends, other_ends = walker.carry(rays, walks[0]), walker.carry(other_rays, walks[1])
        for a in ends:
            for b in other_ends:
                if walker.wedge(a.vector, b.vector) > a.radius + b.radius + walker.rounding:
                    return True
        return False

    def require_product_solution(self, cited: Longs) -> None:
        """With at most two rows on each pair, the cited rows have a product solution if they have any."""
        pairs = self.walker.pairs(cited)
        third_rows = np.count_nonzero(pairs[2:] == pairs[:-2])
        _require(not third_rows, "a proof by cases may cite at most two rows on any pair")

    def _product_cases(self, rows: Longs) -> list[tuple[int, Ray]]:
        """A product row is met only if one of its qubits meets its own half."""
        _require(len(rows) == 1, "the proof must split on one row")
        f, (first, second) = self._f, self.walker.ends(rows, 2)[0].tolist()
        [c], error_bound, _ = self._on_one_pair(rows, first)
        weights = list(map(f.weight, c))
        a, b = divmod(weights.index(max(weights)), 2)
        # Without the pivot's row and column, at most 2 |det| is left of a unit matrix.
        rest = 2 * self.walker.wedge(c[:2], c[2:])
        _require(max(weights) > 0 and rest < 0.5, "the proof splits on a row that is not a product")
        radius = math.sqrt((error_bound + rest) / (1 - rest))
        halves = (first, (f.neg(c[2 + b]), c[b])), (second, (f.neg(c[2 * a + 1]), c[2 * a]))
        return [(qubit, Ray(state if f.exact else f.rescale(state), radius)) for qubit, state in halves]

    def _cycle_cases(self, start: int, walk: Cited, end: int) -> list[tuple[int, Ray]]:
        """A state that comes back round the cycle is a root of p x0^2 + q x0 x1 + r x1^2."""
        f = self._f
        assert f.sqrt is not None
        _require(walk.stop > walk.start and end == start, "the proof's cycle is not closed")
        (a, b, c, d), error_bound = self.walker.matrix(walk)
        form: Vector = c, f.sub(d, a), f.neg(b)
        _require(
            not all(map(f.is_zero, form)), "the proof's cycle excludes no state" if f.exact else self._unconvincing
        )
        p, q, r = form if f.exact else f.rescale(form)
        p, r = f.add(p, p), f.add(r, r)
        root = f.sqrt(f.sub(f.mul(q, q), f.mul(p, r)))
        states = []
        for signed in (root, f.neg(root)):
            options = [(f.sub(signed, q), p), (r, f.neg(f.add(signed, q)))]
            states.append(max(options, key=lambda option: max(map(f.weight, option))))
        if f.exact:
            return [(start, Ray(state)) for state in states]
        x, y = map(f.rescale, states)
        # The sines of a true root's angles to x and y multiply to at most this, and add to at least the gap.
        bound = math.sqrt(2) * (error_bound + 4 * self.walker.rounding) / length(f, form)
        radius = min(math.sqrt(bound), 2 * bound / max(self.walker.wedge(x, y), 1e-300))
        return [(start, Ray(x, radius)), (start, Ray(y, radius))]

    def check_cases(self, reason: str, qubit: Any, rows: Longs, conflicts: list[list[_Path]]) -> None:
        paths = [(path.qubit, path.steps) for conflict in conflicts for path in conflict]
        if reason == "product":
            cases, walks = self._product_cases(rows), self.walker.walks(paths) if paths else []
        else:
            cycle, *walks = self.walker.walks([(self._qubit(qubit), rows), *paths])
            cases = self._cycle_cases(qubit, *cycle)
        for first, second in conflicts:
            assumed = not len(first.premise) and not len(second.premise) and first.qubit == second.qubit
            _require(assumed, "both paths of a case must start from its assumption")
        attempts = list(zip(conflicts, _meeting(walks), strict=True))
        for start, ray in cases:
            refuted = any(first.qubit == start and self._clash(pair, [ray], [ray]) for (first, _), pair in attempts)
            _require(refuted, "a case of the proof is not refuted" if self._f.exact else self._unconvincing)
