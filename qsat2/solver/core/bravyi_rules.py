"""Bravyi's rules, applied from a work list until nothing changes.

A pair of rank 3 has one state left, and is fixed. A pair of rank 2 has two, and becomes one qubit. Two constraints
that share a qubit imply one between their other ends. Each rule keeps the solutions, up to that change of basis.
"""

from __future__ import annotations

from collections import defaultdict, deque
from typing import TYPE_CHECKING, NamedTuple

from qsat2.linear_algebra.elimination import independent, null_space
from qsat2.solver.core import linear

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic
    from qsat2.field import Vector


class Contradiction(Exception):
    pass


class Merge(NamedTuple):
    """A pair of rank 2 as one qubit, whose |0> and |1> are the two vectors of `basis`."""

    qubits: tuple[int, int]
    basis: list[Vector]


class Reduction:
    """After `close`, the qubits in `links` are what remains, with at most one form on each pair.

    `links[u][v]` is a basis of the forms from `u` to `v`. Merged qubits are numbered from `num_qubits` up.
    """

    def __init__(self, field: Arithmetic, num_qubits: int) -> None:
        self._f = field
        self._next_qubit = num_qubits
        self.links: dict[int, dict[int, list[Vector]]] = {qubit: {} for qubit in range(num_qubits)}
        self.fixed: dict[tuple[int, ...], Vector] = {}
        self.merges: dict[int, Merge] = {}
        self._units: dict[int, Vector] = {}
        self._by_rank: dict[int, deque[tuple[int, int]]] = defaultdict(deque)

    def add_unit(self, qubit: int, form: Vector) -> None:
        f = self._f
        if all(map(f.is_zero, form)):
            return
        form = f.rescale(form)
        known = self._units.setdefault(qubit, form)
        if known is not form and not f.is_zero(linear.wedge(f, known, form)):
            raise Contradiction

    def add_form(self, u: int, v: int, form: Vector) -> None:
        f = self._f
        if all(map(f.is_zero, form)):
            return
        form = form if f.exact else f.rescale(form)
        known = self.links[u].get(v, [])
        if known and len(independent(f, [*known, form])) == len(known):
            return
        if len(known) == 3:
            raise Contradiction
        self.links[u][v] = [*known, f.rescale(form) if f.exact else form]
        self.links[v][u] = [linear.transpose(c) for c in self.links[u][v]]
        self._by_rank[len(known) + 1].append((u, v))

    def close(self) -> None:
        """Rules that remove qubits go first, so that inference works on as little as it can."""
        rules = ((3, self._fix_pair), (2, self._merge), (1, self._infer))
        while True:
            if self._units:
                qubit, form = self._units.popitem()
                self._fix(qubit, linear.solution_of(self._f, form))
                continue
            rank, rule = next(((rank, rule) for rank, rule in rules if self._by_rank[rank]), (0, None))
            if rule is None:
                return
            u, v = self._by_rank[rank].popleft()
            if len(self.links.get(u, {}).get(v, ())) == rank:
                rule(u, v)

    def _remove(self, qubit: int) -> list[tuple[int, Vector]]:
        """Take the qubit out, and return its forms with their other qubits."""
        neighbours = self.links.pop(qubit)
        for other in neighbours:
            del self.links[other][qubit]
        return [(other, form) for other, forms in neighbours.items() for form in forms]

    def _fix(self, qubit: int, state: Vector) -> None:
        self.fixed[(qubit,)] = state
        for other, form in self._remove(qubit):
            self.add_unit(other, linear.contract(self._f, form, state))

    def _take_pair(self, u: int, v: int) -> tuple[list[Vector], list[tuple[int, int, Vector]]]:
        """Take the pair out, and return a basis of its kernel and its forms to others, each with its side."""
        kernel = list(null_space(self._f, self.links[u].pop(v)).values())
        del self.links[v][u]
        return kernel, [(side, *link) for side, qubit in enumerate((u, v)) for link in self._remove(qubit)]

    def _fix_pair(self, u: int, v: int) -> None:
        [state], outward = self._take_pair(u, v)
        self.fixed[u, v] = state
        for side, other, form in outward:
            for half in _halves(state, side):
                self.add_unit(other, linear.contract(self._f, form, half))

    def _merge(self, u: int, v: int) -> None:
        f = self._f
        for qubit, partner in ((u, v), (v, u)):
            # Two forms with a common factor only fix that qubit. Merging would hide that it is a product.
            halves = [half for form in self.links[qubit][partner] for half in _halves(form, 0)]
            if len(basis := independent(f, halves)) == 1:
                self.add_unit(qubit, halves[basis[0]])
                return
        kernel, outward = self._take_pair(u, v)
        merged, self._next_qubit = self._next_qubit, self._next_qubit + 1
        self.merges[merged] = Merge((u, v), kernel)
        self.links[merged] = {}
        for side, other, form in outward:
            for zero, one in zip(_halves(kernel[0], side), _halves(kernel[1], side), strict=True):
                self.add_form(merged, other, linear.contract(f, form, zero) + linear.contract(f, form, one))

    def _infer(self, u: int, v: int) -> None:
        """Forms on (u, v) and (v, w) imply c_uv E c_vw on (u, w); and the same from the other end."""
        f = self._f
        for start, middle in ((u, v), (v, u)):
            first = self.links[start][middle][0]
            turned = f.neg(first[1]), first[0], f.neg(first[3]), first[2]
            for end, forms in list(self.links[middle].items()):
                if end != start:
                    self.add_form(start, end, linear.compose(f, turned, forms[0]))


def _halves(pair: Vector, side: int) -> tuple[Vector, Vector]:
    """One qubit's amplitudes for each value of the other."""
    return (pair[0::2], pair[1::2]) if side == 0 else (pair[:2], pair[2:])
