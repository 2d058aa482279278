"""An instance at given values of its parameters."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from qsat2.errors import InputError, at
from qsat2.evaluation.exact import are_all_zero
from qsat2.field import Entry
from qsat2.instances.constraint import Constraint, checked_constraint
from qsat2.instances.stacks import Stack, chained, generators_of
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import missing_values, variables


def with_parameters(table: Table) -> dict[int, Constraint]:
    """The kinds that hold a parameter."""
    return {
        kind: constraint
        for first, part in (table.parts() if table.parameters else ())
        if not isinstance(part, Stack)
        for kind, constraint in enumerate(part, first)
        if any(ex.has_parameter(entry) for vector in constraint.vectors for entry in vector)
    }


def require_values(table: Table) -> None:
    if used := {variable.name for variable in variables(generators_of(with_parameters(table).values()))}:
        raise missing_values(name for name in table.parameters if name in used)


def table_at(table: Table, values: Mapping[str, object]) -> Table:
    """Every constraint keeps its index."""
    from qsat2.conversion.parameter_values import Substitution

    substitution, changes = Substitution(values, table.parameters, table.roots), {}
    for kind, constraint in with_parameters(table).items():
        try:
            vectors, rounded = substitution.vectors(constraint.vectors)
            verb, vectors, _ = without_zero_kets(constraint._replace(vectors=vectors), are_all_zero)
            changes[kind] = checked_constraint(verb, constraint.arity, vectors, constraint.approximate or rounded)
        except InputError as error:
            raise at(table.place(int((table.kinds == kind).argmax())), error) from None
    return replace(with_changes(table, changes), parameters=substitution.remaining)


def with_changes(table: Table, changes: Mapping[int, Constraint]) -> Table:
    """With other constraints for some of the kinds that hold a parameter."""
    parts = (
        part if isinstance(part, Stack) else tuple(changes.get(k, c) for k, c in enumerate(part, first))
        for first, part in table.parts()
        if first >= len(table.kets)
    )
    return replace(table, listed=chained(parts))


def without_zero_kets(constraint: Constraint, is_zero: Callable[[Sequence[Entry]], bool]) -> Constraint:
    """A ket that vanishes forbids nothing, and allows nothing."""
    if constraint.verb == "projector":
        return constraint
    if kept := tuple(ket for ket in constraint.vectors if not is_zero(ket)):
        return constraint._replace(vectors=kept)
    width = 2**constraint.arity
    every_state = tuple(tuple(ex.ONE if j == k else ex.ZERO for j in range(width)) for k in range(width))
    return Constraint("allow" if constraint.verb == "forbid" else "forbid", every_state, constraint.approximate)
