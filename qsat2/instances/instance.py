"""A set of constraints, held as arrays: the qubits of each, and its place in a table of distinct ones."""

from __future__ import annotations

import operator
import os
from array import array
from collections.abc import Hashable, Iterable, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq, mpz

from qsat2 import limits
from qsat2.errors import InputError, LimitError, at, excerpt, located
from qsat2.graphs.buffers import Ints
from qsat2.instances.constraint import Constraint, Verb, checked_constraint
from qsat2.numbers import expression as ex
from qsat2.numbers.convert import fingerprint, to_matrix, to_vectors
from qsat2.numbers.expression import Root


class Table(NamedTuple):
    """An instance's contents. A missing qubit is -1 in `qubits`.

    Kinds below `len(kets)` forbid one row of that array; the others are in `listed`.
    """

    qubits: Ints
    kinds: Ints
    kets: Any
    listed: list[Constraint]

    def constraint(self, kind: int) -> Constraint:
        if kind >= len(self.kets):
            return self.listed[kind - len(self.kets)]
        ket = tuple(ex.gaussian(mpq(a.real), mpq(a.imag)) for a in self.kets[kind].tolist())
        return Constraint("forbid", (ket,), self.kets.dtype.kind == "c")


NO_KETS = np.empty((0, 4), np.int64)


class Instance:
    """Constraints on `num_qubits` qubits, numbered from 0 in the order that they are added."""

    def __init__(self, num_qubits: int) -> None:
        self._num_qubits = checked_size(num_qubits)
        self._table = Table(np.empty((0, 2), np.int32), np.empty(0, np.int32), NO_KETS, [])
        self._kinds: dict[tuple[Verb, int, Hashable], int] = {}
        self._roots: dict[str, Root] = {}
        # Constraints added one at a time wait here, as qubit, qubit, kind, until the arrays are wanted.
        self._added = array("i")
        self._source: tuple[str, Any] | None = None

    @property
    def num_qubits(self) -> int:
        return self._num_qubits

    @property
    def exact(self) -> bool:
        """False if any entry was a float or a decimal."""
        kets, listed = self._table.kets, self._table.listed
        return not (len(kets) and kets.dtype.kind == "c") and not any(c.approximate for c in listed)

    def __len__(self) -> int:
        return len(self._table.kinds) + len(self._added) // 3

    def forbid(self, qubits: int | Sequence[int], *kets: Any) -> None:
        """Demand that the state is orthogonal to each ket."""
        self._add("forbid", qubits, kets)

    def allow(self, qubits: int | Sequence[int], *kets: Any) -> None:
        """Demand that these qubits lie in the span of the kets."""
        self._add("allow", qubits, kets)

    def add_projector(self, qubits: int | Sequence[int], matrix: Any) -> None:
        """Demand that a Hermitian positive semidefinite matrix annihilates the state."""
        self._add("projector", qubits, matrix)

    def define_root(self, name: str, polynomial: str, near: Any) -> None:
        """Let later string entries use `name` for a root of a polynomial, like a `field` line."""
        from qsat2.numbers.printer import format_entry
        from qsat2.numbers.roots import parse_root

        with located(f"the root {name}"):
            [[point]], _ = to_vectors([[near]], {})
            add_root(self._roots, parse_root(f"{name} : {polynomial} near {format_entry(point)}"))
        # A string that was read before may mean something else now.
        self._kinds.clear()

    def _add(self, verb: Verb, qubits: int | Sequence[int], values: Any) -> None:
        try:
            first, second = checked_qubits(qubits, self._num_qubits)
            self._added.extend((first, second, self._kind(verb, 1 + (second >= 0), values)))
        except InputError as error:
            raise at(f"constraint {len(self)}", error) from None

    def _kind(self, verb: Verb, arity: int, values: Any) -> int:
        key = fingerprint(values)
        if key is None or (verb, arity, key) not in self._kinds:
            converted = (to_matrix if verb == "projector" else to_vectors)(values, self._roots)
            key = key or converted
            if (verb, arity, key) not in self._kinds:
                self._table.listed.append(checked_constraint(verb, arity, *converted))
                self._kinds[verb, arity, key] = len(self._table.kets) + len(self._table.listed) - 1
        return self._kinds[verb, arity, key]

    @classmethod
    def from_arrays(cls, n: int, pairs: Any, kets: Any) -> Instance:
        """Forbid `kets[k]` on `pairs[k]`, or one ket on every pair. Integer dtypes are exact."""
        from qsat2.instances.bulk import table_from_arrays

        return from_table(n, table_from_arrays(checked_size(n), pairs, kets))

    @classmethod
    def from_cnf(cls, clauses: Any, num_qubits: int | None = None) -> Instance:
        """Clauses of DIMACS literals: variable k is qubit k - 1, and true is |1>."""
        from qsat2.instances.bulk import literal_pairs, table_from_literals

        literals = literal_pairs(clauses)
        used = max(int(literals.max(initial=0)), -int(literals.min(initial=0)))
        if num_qubits is not None and checked_size(num_qubits) < used:
            raise InputError(f"variable {used} is out of range for {num_qubits} qubits")
        return from_table(used if num_qubits is None else num_qubits, table_from_literals(literals))

    def subset(self, indices: Iterable[int]) -> Instance:
        """The instance on the same qubits with only these constraints, in this order."""
        chosen = np.asarray(indices if isinstance(indices, np.ndarray | list) else list(indices))
        if chosen.size and (chosen.ndim != 1 or chosen.dtype.kind not in "iu"):
            raise InputError("constraint indices must be a sequence of integers")
        if (bad := chosen[(chosen < 0) | (chosen >= len(self))]).size:
            raise InputError(f"constraint {bad[0]} is out of range: there are {len(self)}")
        chosen, table = chosen.astype(np.intp).ravel(), table_of(self)
        used, kinds = np.unique(table.kinds[chosen], return_inverse=True)
        split = len(table.kets)
        listed = [table.listed[kind - split] for kind in used[used >= split].tolist()]
        part = Table(table.qubits[chosen], kinds.astype(np.int32), table.kets[used[used < split]], listed)
        source = (
            None if self._source is None else (self._source[0], self._source[1][chosen[chosen < len(self._source[1])]])
        )
        valid = source is not None and len(source[1]) == len(chosen)
        return from_table(self._num_qubits, part, self._roots, source if valid else None)

    def to_text(self) -> str:
        """The instance in the `.qsat` format."""
        from qsat2.formats.qsat_writer import qsat_chunks

        return "".join(qsat_chunks(self))

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a `.qsat` file, compressed if its name ends in .gz, .xz or .bz2."""
        from qsat2.formats.files import write_text
        from qsat2.formats.qsat_writer import qsat_chunks

        write_text(path, qsat_chunks(self))

    def __repr__(self) -> str:
        kind = "exact" if self.exact else "approximate"
        return f"<Instance: {counted(self._num_qubits, 'qubit')}, {counted(len(self), 'constraint')}, {kind}>"

    def _repr_latex_(self) -> str:
        from qsat2.display.latex import instance_latex

        return instance_latex(self)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def from_table(
    num_qubits: int, table: Table, roots: dict[str, Root] | None = None, source: tuple[str, Any] | None = None
) -> Instance:
    """`source` is the name of a file, and the line of each constraint in it."""
    instance = Instance(num_qubits)
    instance._table, instance._roots, instance._source = table, dict(roots or {}), source
    return instance


def table_of(instance: Instance) -> Table:
    if instance._added:
        added, table = np.array(instance._added, np.int32).reshape(-1, 3), instance._table
        qubits, kinds = (np.concatenate([table.qubits, added[:, :2]]), np.concatenate([table.kinds, added[:, 2]]))
        instance._table, instance._added = table._replace(qubits=qubits, kinds=kinds), array("i")
    return instance._table


def roots_of(instance: Instance) -> dict[str, Root]:
    """The named roots that were defined, and those that came in through SymPy."""
    entries = (entry for c in table_of(instance).listed for vector in c.vectors for entry in vector)
    return instance._roots | {root.name: root for root in ex.generators(entries) if type(root) is Root}


def place_of(instance: Instance, index: int) -> str:
    """Where a constraint came from, for a person."""
    if instance._source is None or index >= len(instance._source[1]):
        return f"constraint {index}"
    return f"{instance._source[0]}:{instance._source[1][index]}"


def add_root(roots: dict[str, Root], root: Root) -> None:
    from qsat2.numbers.roots import CONJUGATE_SUFFIX, conjugate_root

    for other in roots.values():
        if other.name.lower() == root.name.lower():
            raise InputError(f"the name {root.name} is already defined")
        stems = {r.name.lower().removesuffix(CONJUGATE_SUFFIX) for r in (root, other)}
        if len(stems) == 1 and conjugate_root(other) != root:
            raise InputError(f"the name {root.name} is reserved for the conjugate of {other.name}")
    roots[root.name] = root


def check_instance(instance: Any, tolerance: Any) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not {excerpt(repr(instance))}; qsat2.read opens a file")
    if not isinstance(tolerance, Real) or not 0 < float(tolerance) <= limits.TOLERANCE:
        raise InputError(f"the tolerance must be above 0 and at most {limits.TOLERANCE}, not {tolerance!r}")


def checked_size(num_qubits: Any) -> int:
    count = _integer(num_qubits, "the number of qubits")
    if count < 0:
        raise InputError(f"the number of qubits cannot be negative: {_brief(count)}")
    if count > limits.QUBITS:
        raise LimitError(f"{_brief(count)} qubits are too many: the limit is {limits.QUBITS:,}")
    return count


def checked_qubits(qubits: Any, num_qubits: int) -> tuple[int, int]:
    """One qubit and -1, or two."""
    if type(qubits) in (tuple, list) and len(qubits) == 2:
        u, v = qubits
        if type(u) is type(v) is int and u != v and 0 <= u < num_qubits and 0 <= v < num_qubits:
            return u, v
    several = isinstance(qubits, Iterable) and not isinstance(qubits, str) and getattr(qubits, "ndim", None) != 0
    numbers = [_integer(qubit, "a qubit") for qubit in (qubits if several else [qubits])]
    if len(numbers) not in (1, 2):
        raise InputError(f"expected one or two qubits, not {len(numbers)}")
    for qubit in numbers:
        if not 0 <= qubit < num_qubits:
            raise InputError(
                f"qubit {_brief(qubit)} is out of range for {counted(num_qubits, 'qubit')}, numbered from 0"
            )
    if len(numbers) == 2 and numbers[0] == numbers[1]:
        raise InputError(f"qubit {numbers[0]} is repeated")
    return numbers[0], numbers[1] if len(numbers) == 2 else -1


def _integer(value: Any, what: str) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be an integer, not {excerpt(repr(value))}") from None


def _brief(number: int) -> str:
    return excerpt(str(mpz(number)), 30).strip("'")
