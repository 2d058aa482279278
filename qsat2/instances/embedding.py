"""An instance's numbers as elements of the field that a backend makes for them."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable

import numpy as np
from gmpy2 import mpq

from qsat2.errors import BackendError, InputError, LimitError, at
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.contract import check_field
from qsat2.evaluation.evaluate import Evaluator
from qsat2.evaluation.exact import rounded_entry
from qsat2.field import Backend, Entry, Field, FieldRequest, Vector
from qsat2.instances.constraint import Constraint
from qsat2.instances.kets import columns_of
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.scale import without_common_root


class Embedding:
    """`kets` holds the plain two-qubit kets as four arrays, and `others` the vectors of the other kinds.

    Constraint `k` has kind `kinds[k]`: a place in `kets`, or past its end a place in `others`.
    A ket is scaled by any nonzero number, and a whole matrix by a positive one if the field is approximate.
    """

    def __init__(
        self, table: Table, backend: Backend, tolerance: float, wrap: Callable[[Field], Field] | None = None
    ) -> None:
        self.table = table
        listed, found = list(table.listed), _generators(table.listed)
        if any(type(generator) is ex.Node for generator in found):
            listed = list(map(_simplified, listed))
            found = found if all(map(operator.is_, listed, table.listed)) else _generators(listed)
        found = tuple(dict.fromkeys(table.kets.generators() + found))
        request = FieldRequest(found, not table.exact, tolerance)
        try:
            field = backend.field(request)
        except LimitError as error:
            raise LimitError(f"backend {backend.name!r}: {error}; try 'tower' or 'complex'") from None
        check_field(field)
        self.name: str = getattr(field, "name", backend.name) if backend.name == "auto" else backend.name
        self.named_roots = {root.name: root for root in (*request.roots, *getattr(field, "named_roots", ()))}
        self.field = Arithmetic(wrap(field) if wrap else field)
        self.evaluate = Evaluator(self.field)

        first = len(table.kets)
        plain = [k for k, c in enumerate(listed) if c.verb == "forbid" and len(c.vectors) == 1 and c.arity == 2]
        rest = sorted(set(range(len(listed))) - set(plain))
        arrays = self.field.arrays
        singles = self._in_doubles([listed[k].vectors[0] for k in plain])
        singles = singles or arrays.to_columns([self._vectors(first + k, listed[k])[0] for k in plain], 4)
        if self.field.exact and len(table.kets):
            # One fraction among them would widen the dtype of the whole array.
            singles = arrays.rescale(singles)
        self.kets: Vector = tuple(map(arrays.join, self._array_columns(), singles))
        self.others = [(listed[k], self._vectors(first + k, listed[k])) for k in rest]
        self.qubits = table.qubits
        self.kinds = table.kinds
        if plain + rest != list(range(len(listed))):
            renumbered = np.concatenate([np.arange(first), first + np.argsort(plain + rest)])
            self.kinds = renumbered.astype(np.int32)[table.kinds]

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

    def _array_columns(self) -> Vector:
        arrays, kets = self.field.arrays, self.table.kets
        return kets.columns(self.field, self.evaluate) or arrays.to_columns(
            [self._vectors(k, Constraint("forbid", (kets.multiple(k),)))[0] for k in range(len(kets))], 4
        )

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


def _generators(constraints: Iterable[Constraint]) -> tuple[Entry, ...]:
    return ex.generators(entry for constraint in constraints for vector in constraint.vectors for entry in vector)


def _simplified(constraint: Constraint) -> Constraint:
    """The very same object if nothing changes."""
    vectors = constraint.vectors
    if constraint.verb == "projector":
        flat, width = without_common_root(sum(vectors, ())), len(vectors)
        vectors = tuple(flat[start : start + width] for start in range(0, len(flat), width))
    else:
        vectors = tuple(map(without_common_root, vectors))
    return constraint if vectors == constraint.vectors else constraint._replace(vectors=vectors)
