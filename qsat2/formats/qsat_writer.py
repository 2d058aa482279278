"""The `.qsat` format, written."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from qsat2.instances.constraint import Constraint
from qsat2.instances.kets import IntegerKets
from qsat2.instances.table import Table
from qsat2.numbers.expression import ONE
from qsat2.numbers.printer import format_entry, format_root

_BLOCK = 2**14


def qsat_chunks(table: Table) -> Iterator[str]:
    yield f"qubits {table.num_qubits}\n"
    for root in table.all_roots().values():
        yield f"field {format_root(root)}\n"

    @lru_cache(maxsize=2**18)
    def parts(kind: int) -> tuple[str, str]:
        if kind < len(table.kets) and isinstance(table.kets, IntegerKets) and table.kets.basis == (ONE,):
            return "forbid", ", ".join(map(str, table.kets.coordinates[kind, :, 0].tolist()))
        constraint = table.constraint(kind)
        return constraint.verb, format_vectors(constraint)

    for start in range(0, len(table.kinds), _BLOCK):
        block = slice(start, start + _BLOCK)
        lines = []
        for (first, second), kind in zip(table.qubits[block].tolist(), table.kinds[block].tolist(), strict=True):
            verb, body = parts(kind)
            qubits = f"{first} {second}" if second >= 0 else first
            lines.append(f"{verb} {qubits} : {body}\n" if first >= 0 else "false\n")
        yield "".join(lines)


def format_vectors(constraint: Constraint) -> str:
    """An approximate constraint gets every digit of its numbers, so that an exact backend reads the same."""
    rows = [[format_entry(entry, constraint.approximate) for entry in vector] for vector in constraint.vectors]
    if constraint.approximate and not any("." in text for row in rows for text in row):
        rows[0][0] = f"1.0*({rows[0][0]})"
    return " ; ".join(map(", ".join, rows))
