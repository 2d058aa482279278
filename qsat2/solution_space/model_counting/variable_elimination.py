"""Counting the models of a weighted 2-CNF formula: by variable elimination where that is cheap, else by Ganak.

The count is a sum over all variables of a product of small tables. Multiplying the tables that hold one variable and
summing it out leaves a sum of the same kind, with a new table on its neighbours (`buckets.py`). The order of the
variables (`minimum_degree.py`) keeps the tables small on a graph that is nearly a tree.
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from qsat2.errors import UndecidedError
from qsat2.extras import require
from qsat2.runtime.deadline import Deadline
from qsat2.runtime.pipes import is_closed_pipe
from qsat2.solution_space.model_counting.buckets import sum_out
from qsat2.solution_space.model_counting.minimum_degree import FREE_HEIGHT, elimination_order

# Eliminating a variable with this many neighbours fills a table of 2^(width + 1) integers.
WIDTH = 16
_SECONDS_BETWEEN_CHECKS = 0.05


class Formula(NamedTuple):
    """Variables count from 1, as in DIMACS. A model counts `weights[v - 1]` times for each true variable `v`.

    A weight may be negative, but not zero.
    """

    weights: list[int]
    clauses: list[tuple[int, int]]


def count_models(formula: Formula, deadline: Deadline) -> int:
    weights, clauses = formula
    # A shallow order is the quicker one for a long formula, but it can need wider tables.
    for shallow in (True, False) if len(weights) > FREE_HEIGHT else (False,):
        if (order := elimination_order(len(weights), clauses, WIDTH, shallow, deadline.check)) is not None:
            return sum_out(weights, clauses, order, deadline.check)
    return count_with_ganak(formula, deadline)


def count_with_ganak(formula: Formula, deadline: Deadline) -> int:
    """In a process of its own, because that is the only way to stop it."""
    require("pyganak", "count", f"counting a component of {len(formula.weights):,} qubits")
    variables, clauses = len(formula.weights), [list(clause) for clause in formula.clauses]
    for variable, weight in enumerate(formula.weights, 1):
        # New bits spell a number below the weight, and are all false where the variable is.
        digits = [int(digit) for digit in bin(abs(weight) - 1)[2:]] if abs(weight) > 1 else []
        bits = range(variables + 1, variables + 1 + len(digits))
        variables += len(digits)
        for place, bit in enumerate(bits):
            clauses.append([variable, -bit])
            if not digits[place]:
                clauses.append([-bit, *(-bits[higher] for higher in range(place) if digits[higher])])
    negative = [variable for variable, weight in enumerate(formula.weights, 1) if weight < 0]
    if not negative:
        return _run_ganak(variables, clauses, deadline)
    odd = negative[0]
    for variable in negative[1:]:
        # A new variable says whether an odd number of negative weights have been met so far.
        variables += 1
        clauses += [[a * odd, b * variable, -a * b * variables] for a in (1, -1) for b in (1, -1)]
        odd = variables
    return _run_ganak(variables, [*clauses, [-odd]], deadline) - _run_ganak(variables, [*clauses, [odd]], deadline)


def _run_ganak(variables: int, clauses: list[list[int]], deadline: Deadline) -> int:
    """Its standard input stays open while it runs: the system closes that however we end, and then it ends too."""
    command = [sys.executable, "-P", str(Path(__file__).with_name("ganak_process.py"))]
    with (
        tempfile.TemporaryFile() as output,
        subprocess.Popen(command, bufsize=0, stdin=subprocess.PIPE, stdout=output, stderr=output) as process,
    ):
        assert process.stdin is not None
        try:
            unsent = memoryview(f"{json.dumps([variables, clauses])}\n".encode())
            try:
                while unsent:
                    unsent = unsent[process.stdin.write(unsent) :]
            except OSError as error:
                if not is_closed_pipe(error):
                    raise
            while process.returncode is None:
                deadline.check()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_SECONDS_BETWEEN_CHECKS)
        finally:
            process.kill()
        output.seek(0)
        text = output.read().decode(errors="replace")
    answers = [line for line in text.splitlines() if line.startswith("count ")]
    if process.returncode or not answers:
        raise UndecidedError(f"the model counter failed with status {process.returncode}: {text[-200:].strip()}")
    return int(answers[-1].split()[1], 16)
