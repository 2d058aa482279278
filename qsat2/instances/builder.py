"""Adding constraints to a table one at a time."""

from __future__ import annotations

from array import array
from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import cast

import numpy as np

from qsat2.conversion.convert import fingerprint, to_matrix, to_vectors
from qsat2.errors import InputError, at
from qsat2.field import Root
from qsat2.instances.constraint import Constraint, Verb, checked_constraint
from qsat2.instances.containers import is_unordered
from qsat2.instances.exchange import is_symmetric_constraint, unordered_pair
from qsat2.instances.qubits import checked_qubits
from qsat2.instances.table import Table
from qsat2.numbers.aliases import QubitsLike
from qsat2.numbers.isolation import isolated


class Builder:
    def __init__(self, table: Table) -> None:
        self.num_qubits = table.num_qubits
        self._table = table
        self._kinds: dict[tuple[Verb, int, Hashable], int] = {}
        self._symmetric: set[int] = set()
        # What was added waits here, as qubit, qubit, kind, until the table is wanted.
        self._added = array("i")
        self._new_kinds: list[Constraint] = []

    def __len__(self) -> int:
        return len(self._table.kinds) + len(self._added) // 3

    def table(self) -> Table:
        """The constraints so far. Later additions leave it as it is."""
        if self._added:
            added, table = np.array(self._added, np.int32).reshape(-1, 3), self._table
            self._table = replace(
                table,
                qubits=np.concatenate([table.qubits, added[:, :2]]),
                kinds=np.concatenate([table.kinds, added[:, 2]]),
                listed=(*table.listed, *self._new_kinds),
            )
            self._added, self._new_kinds = array("i"), []
        return self._table

    def define(self, root: Root) -> None:
        from qsat2.evaluation.roots import add_root

        roots = dict(self._table.roots)
        add_root(roots, root)
        self._table = replace(self._table, roots=roots)
        # A string that was read before may mean something else now.
        self._kinds.clear()

    def add(self, verb: Verb, qubits: QubitsLike, values: object) -> None:
        try:
            first, second = checked_qubits(qubits, self.num_qubits)
            kinds = len(self._new_kinds)
            kind = self._kind(verb, 1 + (second >= 0), values)
            if second >= 0 and type(qubits) is not tuple and is_unordered(qubits) and not self._is_symmetric(kind):
                # A kind that no constraint has would still make the instance approximate, or enlarge its field.
                del self._new_kinds[kinds:]
                self._kinds.clear()
                raise unordered_pair("constraint")
            self._added.extend((first, second, kind))
        except InputError as error:
            raise at(f"constraint {len(self)}", error) from None

    @isolated
    def _is_symmetric(self, kind: int) -> bool:
        if kind not in self._symmetric:
            place, listed = kind - len(self._table.kets), self._table.listed
            if not is_symmetric_constraint(
                listed[place] if place < len(listed) else self._new_kinds[place - len(listed)]
            ):
                return False
            self._symmetric.add(kind)
        return True

    def _kind(self, verb: Verb, arity: int, values: object) -> int:
        key = fingerprint(values)
        if key is None or (verb, arity, key) not in self._kinds:
            return self._converted_kind(verb, arity, values, key)
        return self._kinds[verb, arity, key]

    @isolated
    def _converted_kind(self, verb: Verb, arity: int, values: object, key: Hashable) -> int:
        table = self._table
        converted = (
            to_matrix(values, table.roots)
            if verb == "projector"
            else to_vectors(cast(Iterable[object], values), table.roots)
        )
        key = key or converted
        if (verb, arity, key) not in self._kinds:
            self._new_kinds.append(checked_constraint(verb, arity, *converted))
            self._kinds[verb, arity, key] = len(table.kets) + len(table.listed) + len(self._new_kinds) - 1
        return self._kinds[verb, arity, key]
