"""Giving each new constraint its kind, which equal ones share."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from qsat2.conversion.convert import fingerprint, to_matrix, to_vectors
from qsat2.graphs.buffers import Ints, int_array
from qsat2.instances.constraint import Constraint, Verb, checked_constraint
from qsat2.instances.ket_queue import PlainKets, Shape, constraint_of, packed
from qsat2.instances.stacks import FEWEST, Part
from qsat2.numbers.isolation import isolated
from qsat2.numbers.parameters import Names

# Queues are emptied after this many constraints, so that they never hold many Python numbers.
_QUEUED = 2**16


class NewConstraints:
    """Constraints that wait to join a table, whose `known` kinds come first.

    Plain kets, after the first few, wait in a queue for their shape. Other forms of input are converted at once, and
    found again by their fingerprint.
    """

    def __init__(self, known: int, names: Names) -> None:
        self._count = known
        self._parts: list[Part] = []
        # Qubit, qubit and kind. From `_settled` on, a kind below zero stands for a queue.
        self._rows, self._settled = array("i"), 0
        self._queues: dict[tuple[Verb, int, int, bool], tuple[int, list[Any]]] = {}
        self._singles: dict[Constraint, int] = {}
        self.use(names)

    def use(self, names: Names) -> None:
        """A string that was read before may mean something else with these names."""
        self._names, self._plain = names, PlainKets(names)
        self._kinds: dict[tuple[Verb, int, Hashable], int] = {}
        self._accepted: set[int] = set()

    def __len__(self) -> int:
        return len(self._rows) // 3

    def add(
        self, verb: Verb, first: int, second: int, values: Any, check: Callable[[Constraint], None] | None = None
    ) -> None:
        """`check` may refuse the constraint. It is asked once for equal ones."""
        width = 2 if second < 0 else 4
        if verb == "projector" or check is not None or (plain := self._plain.numbers(values, width)) is None:
            self._rows.extend((first, second, self._kind(verb, width // 2, values, check)))
            return
        key = verb, width, len(values), plain[1]
        if len(self._rows) < 3 * FEWEST:
            self._rows.extend((first, second, self._single(constraint_of(Shape(*key), plain[0]))))
            return
        mark, queue = self._queues.get(key) or self._queues.setdefault(key, (~len(self._queues), []))
        queue += plain[0]
        self._rows.extend((first, second, mark))
        if len(self._rows) - self._settled > 3 * _QUEUED:
            self._settle()

    def finish(self) -> tuple[Ints, Ints, Sequence[Part]]:
        """The qubits and the kinds of those added since `clear`, and the kinds that are new."""
        self._settle()
        rows = np.array(self._rows, np.int32).reshape(-1, 3)
        return rows[:, :2], rows[:, 2], self._parts

    def clear(self) -> None:
        """Forget what `finish` gave, once a table holds it. Until then an interruption must lose nothing."""
        self._rows, self._settled, self._parts = array("i"), 0, []

    def _settle(self) -> None:
        if self._queues:
            rows = np.array(self._rows[self._settled :], np.int32)
            for shape, (mark, queue) in self._queues.items():
                which, stack, singles = packed(Shape(*shape), queue)
                stacked = self._appended(stack) + np.arange(len(stack))
                kinds = np.append(stacked, int_array(list(map(self._single, singles))))
                rows[2::3][rows[2::3] == mark] = kinds[which]
            self._rows[self._settled :], self._queues = array("i", rows.tobytes()), {}
        self._settled = len(self._rows)

    def _appended(self, part: Part) -> int:
        """The number of its first kind."""
        first, self._count = self._count, self._count + len(part)
        self._parts += [part]
        return first

    def _single(self, constraint: Constraint) -> int:
        kind = self._singles.get(constraint)
        return self._singles.setdefault(constraint, self._appended((constraint,))) if kind is None else kind

    def _kind(self, verb: Verb, arity: int, values: Any, check: Callable[[Constraint], None] | None) -> int:
        key = fingerprint(values)
        kind = self._kinds.get((verb, arity, key))
        if kind is None or (check is not None and kind not in self._accepted):
            return self._converted_kind(verb, arity, values, key, check)
        return kind

    @isolated
    def _converted_kind(
        self, verb: Verb, arity: int, values: Any, key: Hashable, check: Callable[[Constraint], None] | None
    ) -> int:
        converted = (to_matrix if verb == "projector" else to_vectors)(values, self._names)
        kind = self._kinds.get((verb, arity, key or converted))
        if kind is None or (check is not None and kind not in self._accepted):
            constraint = checked_constraint(verb, arity, *converted)
            if check is not None:
                check(constraint)
            kind = self._kinds[verb, arity, key or converted] = self._single(constraint)
            if check is not None:
                self._accepted.add(kind)
        return kind
