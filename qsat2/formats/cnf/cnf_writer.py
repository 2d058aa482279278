"""A classical instance, written as DIMACS CNF."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qsat2.errors import InputError
from qsat2.instances.constraint import Constraint
from qsat2.instances.substitution import require_values
from qsat2.instances.table import Table
from qsat2.numbers.expression import ZERO

_BLOCK = 2**14


def cnf_chunks(table: Table) -> Iterator[str]:
    """Raises `InputError` at once, before any text, unless every constraint is classical."""
    require_values(table)
    templates, clauses = {}, 0
    kinds, firsts, uses = (array.tolist() for array in np.unique(table.kinds, return_index=True, return_counts=True))
    for kind, first, times in zip(kinds, firsts, uses, strict=True):
        if (template := _template(table.constraint(kind))) is None:
            raise InputError(f"{table.place(first)} is not classical, so DIMACS cannot hold it: name the file .qsat")
        templates[kind] = template
        clauses += times * template.count("\n")
    return _lines(table, templates, clauses)


def is_classical(table: Table) -> bool:
    return all(_template(table.constraint(kind)) is not None for kind in np.unique(table.kinds).tolist())


def _template(constraint: Constraint) -> str | None:
    """A clause for each basis state that is ruled out, with {0} and {1} for the variables."""
    if constraint.verb == "false":
        return "0\n"
    supports = [[index for index, entry in enumerate(vector) if entry != ZERO] for vector in constraint.vectors]
    if any(len(support) > 1 for support in supports):
        return None
    states = {index for support in supports for index in support}
    if constraint.verb == "allow":
        states = set(range(2**constraint.arity)) - states
    lines = []
    for state in sorted(states):
        bits = format(state, f"0{constraint.arity}b")
        lines.append("".join(f"{'-' * int(bit)}{{{place}}} " for place, bit in enumerate(bits)) + "0\n")
    return "".join(lines) or "{0} -{0} 0\n"


def _lines(table: Table, templates: dict[int, str], clauses: int) -> Iterator[str]:
    yield f"p cnf {table.num_qubits} {clauses}\n"
    for start in range(0, len(table.kinds), _BLOCK):
        block = slice(start, start + _BLOCK)
        rows = zip(table.kinds[block].tolist(), (table.qubits[block] + 1).tolist(), strict=True)
        yield "".join(templates[kind].format(*variables) for kind, variables in rows)
