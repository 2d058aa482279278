"""A result in a few lines."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from qsat2.display.ket_text import exact_text, factor_text, ket_text, listing, qubit_names, rounded_texts
from qsat2.errors import LimitError, counted
from qsat2.graphs.buffers import Indices
from qsat2.instances.instance import Instance, table_of
from qsat2.results.proof import contents_of
from qsat2.results.result import Result
from qsat2.results.state import State, backing_of, chosen_factors

SHOWN_FACTORS = 8


def arithmetic_text(result: Result) -> str:
    return f"{result.backend} ({'exact' if result.exact else f'approximate, tolerance {result.tolerance:g}'})"


def summary_lines(instance: Instance, result: Result, only: Sequence[int] | None) -> Iterator[str]:
    yield str(result.status)
    yield f"backend: {arithmetic_text(result)}"
    yield f"instance: {counted(instance.num_qubits, 'qubit')}, {counted(len(instance), 'constraint')}"
    if result.state is not None:
        yield from state_lines(result.state, only, result.exact)
    elif result.proof is not None:
        yield from clash_lines(instance, result)
    if result.reason is not None:
        yield f"{'reason' if result.status == 'unknown' else 'note'}: {result.reason}"


def _heading(qubits: Sequence[int], labels: Sequence[Hashable] | None) -> str:
    return f"  qubit{'s' * (len(qubits) > 1)} {listing(qubit_names(qubits, labels))}: "


def state_lines(
    state: State, only: Sequence[int] | None, exact: bool, labels: Sequence[Hashable] | None = None
) -> Iterator[str]:
    if only is not None:
        for factor in chosen_factors(state, only):
            yield _heading(factor.qubits, labels) + (exact_text(factor) if exact else factor_text(factor))
        return
    try:
        lines = dict(islice(_first_factors(state, rounded=backing_of(state).is_heavy()), SHOWN_FACTORS))
    except LimitError:
        lines = dict(islice(_first_factors(state, rounded=True), SHOWN_FACTORS))
    yield from (_heading(qubits, labels) + text for qubits, text in lines.items())
    if len(state) > len(lines):
        yield f"  ... and {len(state) - len(lines):,} more: use --only QUBITS or --format json"
    elif exact and any(text.startswith("~") for text in lines.values()):
        yield "  (~ marks rounded amplitudes: --only QUBITS or --format json gives them exactly)"


def _first_factors(state: State, rounded: bool) -> Iterator[tuple[tuple[int, ...], str]]:
    rows = state.to_array() if rounded else None
    for qubit in range(state.num_qubits):
        if rows is not None and not math.isnan(rows[qubit, 0].real):
            yield (qubit,), "~ " + ket_text(rounded_texts(rows[qubit].tolist()))
        elif min((factor := state[qubit]).qubits) == qubit:
            yield factor.qubits, factor_text(factor)


def clash_lines(instance: Instance, result: Result) -> Iterator[str]:
    """Explain a proof that the solver made."""
    assert result.core is not None and result.proof is not None
    proof, table = contents_of(result.proof), table_of(instance)
    qubits, source = table.qubits, table.source
    where = ""
    if source is not None and result.core[-1] < len(source.lines):
        where = f", on line{'s' * (len(result.core) > 1)} {listing(source.lines[result.core].tolist())}"
    yield f"core: constraint{'s' * (len(result.core) > 1)} {listing(result.core)}{where}"

    def named(*row_lists: Indices) -> str:
        indices = list(dict.fromkeys(np.concatenate(row_lists)[:, 0].tolist()))
        return f"constraint{'s' * (len(indices) > 1)} {listing(indices)}"

    def clash(paths: list[dict[str, Any]]) -> str:
        end = np.bitwise_xor.reduce(qubits[paths[0]["steps"][:, 0]].ravel(), initial=paths[0]["qubit"])
        culprits = named(*(path[part] for path in paths for part in ("premise", "steps")))
        return f"{culprits} would need qubit {end} to be in two different states"

    rows, conflicts = proof["rows"], proof["conflicts"]
    if proof["reason"] == "false":
        yield f"  {named(rows)} is an empty clause, which nothing satisfies"
    elif proof["reason"] == "rank":
        ends = [qubit for qubit in qubits[rows[0, 0]].tolist() if qubit >= 0]
        yield f"  every state of qubit{'s' * (len(ends) > 1)} {listing(ends)} is forbidden by {named(rows)}"
    elif proof["reason"] == "forced":
        yield f"  {clash(conflicts[0])}"
    elif proof["reason"] == "product":
        yield f"  {named(rows)} forbids a product |a>|b>, so one qubit must be orthogonal to its half of that"
        yield from (f"  if qubit {paths[0]['qubit']} is, {clash(paths)}" for paths in conflicts)
    else:
        yield f"  the cycle of {named(rows)} leaves qubit {proof['qubit']} {counted(len(conflicts), 'possible state')}"
        names = ("the first", "the second") if len(conflicts) == 2 else ("that state",)
        yield from (f"  with {name}, {clash(paths)}" for name, paths in zip(names, conflicts, strict=True))
