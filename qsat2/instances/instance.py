"""`Instance`: a set of constraints, as users build it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any

import numpy as np

from qsat2 import limits
from qsat2.errors import InputError, counted, excerpt, located
from qsat2.instances.builder import Builder
from qsat2.instances.bulk import table_from_arrays
from qsat2.instances.clauses import table_from_clauses
from qsat2.instances.qubits import checked_size
from qsat2.instances.table import Table
from qsat2.numbers.aliases import KetsLike, Number, PairsLike
from qsat2.numbers.convert import to_vectors
from qsat2.numbers.printer import format_entry


class Instance:
    """Constraints on `num_qubits` qubits, numbered from 0 in the order that they are added."""

    def __init__(self, num_qubits: int) -> None:
        self._builder = Builder(Table(checked_size(num_qubits), np.empty((0, 2), np.int32), np.empty(0, np.int32)))

    @property
    def num_qubits(self) -> int:
        return self._builder.num_qubits

    @property
    def exact(self) -> bool:
        """False if any entry was a float or a decimal."""
        return self._builder.table().exact

    def __len__(self) -> int:
        return len(self._builder)

    def forbid(self, qubits: int | Sequence[int], *kets: Any) -> None:
        """Demand that the state is orthogonal to each ket."""
        self._builder.add("forbid", qubits, kets)

    def allow(self, qubits: int | Sequence[int], *kets: Any) -> None:
        """Demand that these qubits lie in the span of the kets."""
        self._builder.add("allow", qubits, kets)

    def add_projector(self, qubits: int | Sequence[int], matrix: Any) -> None:
        """Demand that a Hermitian positive semidefinite matrix annihilates the state."""
        self._builder.add("projector", qubits, matrix)

    def define_root(self, name: str, polynomial: str, near: Any) -> None:
        """Let later string entries use `name` for a root of a polynomial, like a `field` line."""
        from qsat2.numbers.roots import parse_root

        with located(f"the root {name}"):
            [[point]], _ = to_vectors([[near]], {})
            self._builder.define(parse_root(f"{name} : {polynomial} near {format_entry(point)}"))

    @classmethod
    def from_arrays(cls, n: int, pairs: PairsLike, kets: KetsLike, basis: Iterable[Number] | None = None) -> Instance:
        """Forbid `kets[k]` on `pairs[k]`, or one ket on every pair. Integer dtypes are exact."""
        return instance_of(table_from_arrays(checked_size(n), pairs, kets, basis))

    @classmethod
    def from_cnf(cls, clauses: Any, num_qubits: int | None = None) -> Instance:
        """Clauses of DIMACS literals: variable k is qubit k - 1, and true is |1>."""
        return instance_of(table_from_clauses(clauses, num_qubits))

    def subset(self, indices: Iterable[int]) -> Instance:
        """The instance on the same qubits with only these constraints, in this order."""
        chosen = np.asarray(indices if isinstance(indices, np.ndarray | list) else list(indices))
        if chosen.size and (chosen.ndim != 1 or chosen.dtype.kind not in "iu"):
            raise InputError("constraint indices must be a sequence of integers")
        if (bad := chosen[(chosen < 0) | (chosen >= len(self))]).size:
            raise InputError(f"constraint {bad[0]} is out of range: there are {len(self)}")
        return instance_of(self._builder.table().take(chosen.astype(np.intp).ravel()))

    def to_text(self) -> str:
        """The instance in the `.qsat` format."""
        from qsat2.formats.qsat_writer import qsat_chunks

        return "".join(qsat_chunks(self._builder.table()))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a `.qsat` file, compressed if its name ends in .gz, .xz or .bz2."""
        from qsat2.formats.qsat_writer import write_instance

        write_instance(self._builder.table(), path)

    def __repr__(self) -> str:
        kind = "exact" if self.exact else "approximate"
        return f"<Instance: {counted(self._builder.num_qubits, 'qubit')}, {counted(len(self), 'constraint')}, {kind}>"

    def _repr_latex_(self) -> str:
        from qsat2.display.latex import instance_latex

        return instance_latex(self._builder.table())


def check_instance(instance: Any, tolerance: Any) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {excerpt(repr(instance))}; qsat2.read opens a file")
    if not isinstance(tolerance, Real) or not 0 < float(tolerance) <= limits.TOLERANCE:
        raise InputError(f"the tolerance must be above 0 and at most {limits.TOLERANCE}, not {tolerance!r}")


def table_of(instance: Instance) -> Table:
    """The other layers read an instance through this value, and through nothing else."""
    return instance._builder.table()


def instance_of(table: Table) -> Instance:
    instance = Instance(0)
    instance._builder = Builder(table)
    return instance
