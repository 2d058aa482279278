"""Counting the models of a weighted 2-CNF formula: by variable elimination where that is cheap, else by Ganak.

The count is a sum over all variables of a product of small tables. Multiplying the tables that hold one variable and
summing it out leaves a sum of the same kind, with a new table on its neighbours (bucket elimination). The variables are
taken in minimum-degree order, which keeps the tables small on a graph that is nearly a tree.
"""

from __future__ import annotations

import heapq
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qsat2.errors import UndecidedError
from qsat2.extras import require
from qsat2.runtime.deadline import Deadline
from qsat2.runtime.pipes import is_closed_pipe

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
    order = _elimination_order(formula, deadline)
    return count_with_ganak(formula, deadline) if order is None else _eliminate(formula, order, deadline)


def _elimination_order(formula: Formula, deadline: Deadline) -> list[int] | None:
    """Fewest neighbours first; None if some table would be too wide."""
    neighbours: dict[int, set[int]] = {variable: set() for variable in range(1, len(formula.weights) + 1)}
    for a, b in formula.clauses:
        if abs(a) != abs(b):
            neighbours[abs(a)].add(abs(b))
            neighbours[abs(b)].add(abs(a))
    queue = sorted((len(others), variable) for variable, others in neighbours.items())
    order = []
    while queue:
        degree, variable = heapq.heappop(queue)
        if variable not in neighbours or degree != len(neighbours[variable]):
            continue
        deadline.check()
        if degree > WIDTH:
            return None
        order.append(variable)
        others = neighbours.pop(variable)
        for other in others:
            neighbours[other] |= others
            neighbours[other] -= {other, variable}
            heapq.heappush(queue, (len(neighbours[other]), other))
    return order


def _eliminate(formula: Formula, order: list[int], deadline: Deadline) -> int:
    """Each table has an axis for each variable in its scope, and waits for the earliest of them."""
    rank = {variable: index for index, variable in enumerate(order)}
    waiting: dict[int, list[tuple[list[int], NDArray[np.object_]]]] = defaultdict(list)
    for clause in set(formula.clauses):
        falsified = {rank[abs(literal)]: int(literal < 0) for literal in clause}
        scope = sorted(falsified)
        table = np.ones((2,) * len(scope), object)
        table[tuple(falsified[member] for member in scope)] = int(clause[0] == -clause[1])
        waiting[scope[0]].append((scope, table))
    total = 1
    for index, variable in enumerate(order):
        deadline.check()
        tables = [([index], np.array([1, formula.weights[variable - 1]], object)), *waiting.pop(index, ())]
        scope = sorted({member for members, _ in tables for member in members})
        joint = np.ones((1,) * len(scope), object)
        for members, table in sorted(tables, key=lambda entry: len(entry[0])):
            joint = joint * table.reshape([2 if member in members else 1 for member in scope])
        if len(scope) == 1:
            total *= joint[0] + joint[1]
        else:
            waiting[scope[1]].append((scope[1:], joint[0] + joint[1]))
    return int(total)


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
