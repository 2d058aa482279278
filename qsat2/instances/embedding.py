"""An instance's numbers as elements of the field that a backend makes for them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from gmpy2 import mpq

from qsat2.errors import BackendError, InputError, LimitError, at
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.evaluation.exact import rounded_entry
from qsat2.field import Backend, Entry, Field, FieldRequest, Root, Vector
from qsat2.graphs.buffers import Indices, int_array
from qsat2.instances.constraint import Constraint, Verb
from qsat2.instances.kets import columns_of
from qsat2.instances.stacks import FEWEST, Stack, chained, generators_of
from qsat2.instances.substitution import require_values
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.scale import without_common_root
from qsat2.numbers.parameters import variables

# A verb, how many kets and how many qubits.
_Shape = tuple[Verb, int, int]
_PLAIN: _Shape = ("forbid", 1, 2)


@dataclass(eq=False)
class KetStack:
    """Constraints of one shape in a field. `kets[j]` has an array for each entry of their `j`-th kets."""

    verb: Verb
    kets: list[Vector]
    constraints: Sequence[Constraint]

    def __len__(self) -> int:
        return len(self.constraints)

    @property
    def arity(self) -> int:
        return len(self.kets[0]) // 2


class Embedding:
    """`kets` holds the plain two-qubit kets as four arrays, and `singles` and `stacks` the vectors of the other kinds.

    Constraint `k` has kind `kinds[k]`, counted through these three in turn.
    A ket is scaled by any nonzero number, and a whole matrix by a positive one if the field is approximate.
    """

    def __init__(
        self, table: Table, backend: Backend, tolerance: float, wrap: Callable[[Field], Field] | None = None
    ) -> None:
        self.table = table
        listed, shapes = _sorted_parts(table)
        found: list[Entry] = []
        for stacks in shapes.values():
            for stack in stacks.values():
                found += stack.kets.generators()
        if listed:
            listed, generators = _with_fewest_roots(listed)
            found += generators
        self.parameters = variables(tuple(dict.fromkeys(found))) if table.parameters else ()
        numbers = tuple([generator for generator in dict.fromkeys(found) if type(generator) is not ex.Parameter])
        request = FieldRequest(numbers, not table.exact, tolerance, self.parameters)
        try:
            field = backend.field(request)
        except LimitError as error:
            advice = "" if self.parameters else "; try 'tower' or 'complex'"
            raise LimitError(f"backend {backend.name!r}: {error}{advice}") from None
        self.field = Arithmetic(field)
        if self.parameters and not hasattr(field, "from_parameter"):
            require_values(table)
        self.name: str = getattr(field, "name", backend.name) if backend.name == "auto" else backend.name
        self.named_roots: dict[str, Root] = {}
        for generator in (*numbers, *getattr(field, "named_roots", ())):
            if type(generator) is Root:
                self.named_roots[generator.name] = generator
        if wrap and (wrapped := wrap(field)) is not field:
            self.field = Arithmetic(wrapped)
        self.evaluate = Evaluator(self.field)

        arrays, leading = self.field.arrays, shapes.pop(_PLAIN, {})
        plain: list[int] = []
        rest: list[int] = []
        for kind, constraint in listed.items():
            (plain if (constraint.verb, len(constraint.vectors), constraint.arity) == _PLAIN else rest).append(kind)
        last = []
        if plain or not leading:
            singles = self._in_doubles([listed[k].vectors[0] for k in plain])
            singles = singles or arrays.to_columns([self._vectors(k, listed[k])[0] for k in plain], 4)
            # One fraction among them would widen the dtype of the whole array.
            last = [arrays.rescale(singles) if self.field.exact and leading else singles]
        self.kets: Vector = arrays.join_columns([*map(self._columns, leading, leading.values()), *last])
        self.singles = [(listed[k], self._vectors(k, listed[k])) for k in rest] if rest else []
        self.stacks = list(map(self._stack, shapes, shapes.values()))
        self.qubits = table.qubits
        self.kinds = table.kinds
        if shapes or any(leading) or plain + rest != list(listed):
            order = [*_kinds(leading), int_array(plain + rest)]
            order += (run for stacks in shapes.values() for run in _kinds(stacks))
            self.kinds = int_array(np.argsort(np.concatenate(order), kind="stable"))[table.kinds]

    def other(self, index: int) -> tuple[Constraint, list[Vector]]:
        """A kind past `kets`, counted from there, with its vectors."""
        if index < len(self.singles):
            return self.singles[index]
        index -= len(self.singles)
        for stack in self.stacks:
            if index < len(stack):
                kets = (tuple(column[index : index + 1] for column in ket) for ket in stack.kets)
                return stack.constraints[index], [self.field.arrays.to_vectors(ket)[0] for ket in kets]
            index -= len(stack)
        raise IndexError(index)

    @property
    def others(self) -> list[tuple[Constraint, list[Vector]]]:
        """All kinds past `kets`, one by one."""
        return list(map(self.other, range(len(self.singles) + sum(map(len, self.stacks)))))

    def _stack(self, shape: _Shape, stacks: dict[int, Stack]) -> KetStack:
        verb, size, _ = shape
        columns = self.field.arrays.join_columns(list(map(self._columns, stacks, stacks.values())))
        kets = [tuple(np.ascontiguousarray(column[j::size]) for column in columns) for j in range(size)]
        return KetStack(verb, kets, chained(stacks.values()))

    def _in_doubles(self, kets: list[tuple[Entry, ...]]) -> Vector | None:
        """A short cut for many kets, if the field is no finer than doubles and the kets fit them."""
        if self.field.epsilon < 2.0**-53 or not all(ex.is_constant(entry) for ket in kets for entry in ket):
            return None
        try:
            values = np.array([float(part) for ket in kets for entry in ket for part in ex.parts(entry)])
        except OverflowError:
            return None
        largest = np.abs(values).reshape(-1, 8).max(axis=1)
        fits = ((largest > 1e-280) & (largest < 1e280)).all()
        return columns_of(self.field, values.view(complex).reshape(-1, 4)) if fits else None

    def _columns(self, first: int, stack: Stack) -> Vector:
        kets = stack.kets
        if columns := kets.columns(self.field, self.evaluate):
            return columns
        multiples = (Constraint("forbid", (kets.multiple(k),)) for k in range(len(kets)))
        vectors = [self._vectors(first + k // stack.size, ket)[0] for k, ket in enumerate(multiples)]
        return self.field.arrays.to_columns(vectors, kets.width)

    def _vectors(self, kind: int, constraint: Constraint) -> list[Vector]:
        vectors = constraint.vectors
        try:
            if self.field.exact:
                return [tuple(map(self.evaluate, vector)) for vector in vectors]
            if constraint.verb != "projector":
                return [self._scaled(vector) for vector in vectors]
            flat, width = self._scaled(sum(vectors, ())), len(vectors)
            return [flat[start : start + width] for start in range(0, len(flat), width)]
        except InputError as error:
            raise self._explained(kind, error) from None

    def _scaled(self, vector: tuple[Entry, ...]) -> Vector:
        """Rounding only the final values keeps cancellation out, and scaling first keeps overflow out."""
        values = [rounded_entry(entry, self.field) for entry in vector]
        largest = max(abs(part) for value in values for part in ex.parts(value))
        shift = largest.numerator.bit_length() - largest.denominator.bit_length()
        if abs(shift) > 64:
            values = [ex.multiply(value, mpq(2) ** -shift) for value in values]
        return tuple(map(self.evaluate.afresh, values))

    def _explained(self, kind: int, error: InputError) -> InputError:
        if isinstance(error, BackendError):
            error = BackendError(f"the backend {self.name!r} cannot hold this: {error}; 'numberfield' or 'tower' can")
        users = np.flatnonzero(self.table.kinds == kind)
        return at(self.table.place(int(users[0])), error) if len(users) else error


def _sorted_parts(table: Table) -> tuple[dict[int, Constraint], dict[_Shape, dict[int, Stack]]]:
    """The constraints that are taken singly, by their kind; and the stacks, by their shape and first kind."""
    listed: dict[int, Constraint] = {}
    shapes: dict[_Shape, dict[int, Stack]] = {}
    for first, part in table.parts():
        if type(part) is Stack and (part.kets is table.kets or len(part) >= FEWEST):
            shapes.setdefault((part.verb, part.size, part.kets.width // 2), {})[first] = part
        else:
            listed.update(enumerate(part, first))
    return listed, shapes


def _kinds(stacks: dict[int, Stack]) -> list[Indices]:
    return [np.arange(first, first + len(stack)) for first, stack in stacks.items()]


def _with_fewest_roots(listed: dict[int, Constraint]) -> tuple[dict[int, Constraint], tuple[Entry, ...]]:
    """The constraints without the roots that are only common factors, and the generators that are left."""
    found = generators_of(listed.values())
    if ex.Node not in map(type, found):
        return listed, found
    simpler = {kind: _simplified(constraint) for kind, constraint in listed.items()}
    unchanged = all(map(operator.is_, simpler.values(), listed.values()))
    return simpler, found if unchanged else generators_of(simpler.values())


def _simplified(constraint: Constraint) -> Constraint:
    """The very same object if nothing changes."""
    vectors = constraint.vectors
    if any(ex.has_parameter(entry) for vector in vectors for entry in vector):
        # A common factor may vanish at some value, and a scan evaluates these kets as they are written.
        return constraint
    if constraint.verb == "projector":
        flat, width = without_common_root(sum(vectors, ())), len(vectors)
        vectors = tuple(flat[start : start + width] for start in range(0, len(flat), width))
    else:
        vectors = tuple(map(without_common_root, vectors))
    return constraint if vectors == constraint.vectors else constraint._replace(vectors=vectors)
