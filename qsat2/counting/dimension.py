"""`count`: remove what is forced, split the rest into components, and multiply their dimensions."""

from __future__ import annotations

import warnings
from collections import Counter
from contextlib import suppress
from itertools import combinations, takewhile
from typing import Any

import numpy as np
from gmpy2 import mpz

from qsat2 import registry
from qsat2.core.cycles import closed_by
from qsat2.core.problem import Problem
from qsat2.core.refutation import Unsatisfiable
from qsat2.core.solveq import Solver
from qsat2.counting.deadline import Deadline
from qsat2.counting.in_floats import analysed_in_floats
from qsat2.counting.mixed import MixedComponent
from qsat2.counting.twin import require_apart
from qsat2.errors import InputWarning
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.graphs.components import component_labels
from qsat2.graphs.distinct import number_rows
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, check_instance, table_of
from qsat2.numbers.ambient import isolated
from qsat2.numbers.arithmetic import with_square_roots
from qsat2.probe import Events
from qsat2.solving.lowering import lower


@isolated
def count(
    instance: Instance,
    backend: BackendLike = "auto",
    tolerance: float = DEFAULT_TOLERANCE,
    time_limit: float | None = None,
) -> int:
    """The dimension of the space of all satisfying states.

    Raises `UndecidedError` when `time_limit` seconds have passed, or if rounding could change the answer.
    """
    check_instance(instance, tolerance)
    deadline = Deadline(time_limit)
    if source := table_of(instance).source:
        for message in source.count_warnings:
            warnings.warn(message, InputWarning, stacklevel=2)
    embedding = Embedding(table_of(instance), registry.resolve_backend(backend), tolerance)
    if embedding.field.exact:
        return _dimension(lower(embedding, with_square_roots(embedding.field), cache=True), deadline)
    found = analysed_in_floats(instance, backend, tolerance, deadline, lambda p: _dimension(p, deadline) or None, int)
    return found or 0


def _dimension(problem: Problem, deadline: Deadline) -> int:
    with suppress(Unsatisfiable):
        return _product(_component_dimensions(problem, deadline))
    return 0


def _product(factors: Counter[int]) -> int:
    terms = [mpz(dimension) ** times for dimension, times in factors.items()] or [1]
    while len(terms) > 1:
        terms = [a * b for a, b in zip(terms[::2], [*terms[1::2], 1], strict=False)]
    return int(terms[0])


def _component_dimensions(problem: Problem, deadline: Deadline) -> Counter[int]:
    solver = Solver(problem, Events(progress=lambda done: deadline.check()))
    solver.preprocess()
    n, edges = problem.num_qubits, problem.edges
    free = np.asarray(solver.solution.flags)[:n] & 1 == 0
    live = free[edges.qubits[:, 0]] & free[edges.qubits[:, 1]]
    live[solver.graph.removed_edges()] = False
    ends, forms = (edges.qubits, edges.form) if live.all() else (edges.qubits[live], edges.form[live])

    labels = component_labels(n, ends)
    owner = labels[ends[:, 0]]
    sizes, edge_counts = np.bincount(labels[free], minlength=n), np.bincount(owner, minlength=n)
    mixed = np.zeros(n, bool)
    mixed[owner[np.asarray(solver.states.is_product)[forms] != 0]] = True

    trees = (edge_counts == sizes - 1) & ~mixed
    dimensions = Counter(dict(zip(*(a.tolist() for a in np.unique(sizes[trees] + 1, return_counts=True)), strict=True)))
    for qubit in np.flatnonzero((sizes > 0) & ~trees & ~mixed).tolist():
        deadline.check()
        dimension = _entangled_dimension(solver, qubit, int(sizes[qubit]))
        if dimension == 0:
            return Counter([0])
        mixed[qubit] = dimension is None
        dimensions.update([dimension] if dimension else [])
    if mixed.any():
        # Unsat is seen in linear time, where counting may take exponential time to reach zero.
        solver.discretize_on_products()
        solver.discretize_on_cycles()
        chosen = np.flatnonzero(mixed[owner])
        chosen = chosen[np.argsort(owner[chosen], kind="stable")]
        for part in np.split(chosen, np.flatnonzero(np.diff(owner[chosen])) + 1):
            component = MixedComponent(solver.states, ends[part].tolist(), forms[part].tolist(), deadline)
            dimensions[component.dimension()] += 1
    return dimensions


def _entangled_dimension(solver: Solver, qubit: int, size: int) -> int | None:
    """The closed form for a component of entangled constraints, or None in the one case that needs its frames.

    Each cycle gives a binary quadratic form, and a state survives if it is a root of them all.
    """
    reaction, states, field = solver.left, solver.states, solver.states.field
    reaction.begin(qubit, states.zero, "free")
    reaction.spread()
    if reaction.waiting_count == 1:
        if states.eigenstates(closed_by(reaction, *reaction.waiting(0)).arcs):
            return 2
        if field.exact:
            return size + 1

    def spread_of(start: int, state: int) -> Any:
        """The states that a reaction gives, or None if it has a conflict."""
        reaction.begin(start, state, "free")
        return np.asarray(reaction.state)[: reaction.size].copy() if reaction.run() else None

    # A quadratic form with three roots is zero.
    trials = (field.one, field.zero), (field.zero, field.one), (field.one, field.one)
    survivors = list(takewhile(lambda s: s is not None, (spread_of(qubit, states.add(x, -1)) for x in trials)))
    if len(survivors) < 3:
        cycle = closed_by(reaction, reaction.conflict_position, reaction.conflict_slot)
        roots = states.eigenstates(cycle.arcs)
        survivors = [spread for root in roots if (spread := spread_of(cycle.qubits[0], root)) is not None]
        if len(roots) == len(survivors) == 1:
            return None
    for first, second in combinations(survivors if not field.exact else (), 2):
        pairs = np.column_stack([first, second])[(first >= 0) & (second >= 0)]
        for x, y in pairs[number_rows(pairs)[1]].tolist():
            require_apart(field, states.vector(x) + states.vector(y))
    return size + 1 if len(survivors) == 3 else len(survivors)
