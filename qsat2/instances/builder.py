"""Adding constraints to a table one at a time."""

from __future__ import annotations

import threading
from dataclasses import replace

import numpy as np

from qsat2.errors import InputError, at
from qsat2.field import Root
from qsat2.instances.constraint import Constraint, Verb
from qsat2.instances.containers import is_unordered
from qsat2.instances.exchange import is_symmetric_constraint, unordered_pair
from qsat2.instances.kinds import NewConstraints
from qsat2.instances.qubits import checked_qubits
from qsat2.instances.stacks import chained, parts_of
from qsat2.instances.table import Table
from qsat2.numbers.aliases import QubitsLike
from qsat2.numbers.parameters import declared

_ORDERED = (tuple, list, np.ndarray)
# Threads may read one instance together. A lock of its own would keep it from being copied or pickled.
_JOINING = threading.RLock()


class Builder:
    def __init__(self, table: Table) -> None:
        self.num_qubits = table.num_qubits
        self._table = table
        self._new = NewConstraints(len(table.kets) + len(table.listed), table.names)

    def __len__(self) -> int:
        return len(self._table.kinds) + len(self._new)

    def table(self) -> Table:
        """The constraints so far. Later additions leave it as it is."""
        if self._new:
            with _JOINING:
                self._join_new()
        return self._table

    def _join_new(self) -> None:
        table, (qubits, kinds, parts) = self._table, self._new.finish()
        self._table = replace(
            table,
            qubits=np.concatenate([table.qubits, qubits]),
            kinds=np.concatenate([table.kinds, kinds]),
            listed=chained([*parts_of(table.listed), *parts]),
        )
        self._new.clear()

    def define(self, root: Root) -> None:
        from qsat2.evaluation.roots import add_root

        roots = dict(self._table.roots)
        add_root(roots, root)
        declared(self._table.parameters, roots)
        self._table = replace(self._table, roots=roots)
        self._new.use(self._table.names)

    def add(self, verb: Verb, qubits: QubitsLike, values: object) -> None:
        try:
            first, second = checked_qubits(qubits, self.num_qubits)
            ordered = second < 0 or type(qubits) in _ORDERED or not is_unordered(qubits)
            self._new.add(verb, first, second, values, None if ordered else _require_symmetric)
        except InputError as error:
            raise at(f"constraint {len(self)}", error) from None


def _require_symmetric(constraint: Constraint) -> None:
    if not is_symmetric_constraint(constraint):
        raise unordered_pair("constraint")
