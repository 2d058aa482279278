"""`count`: the dimension of the solution space.

Remove what is forced (`reduction/clusters.py`), reduce the rest to a classical problem with as many solutions
(`reduction/reduced_problem.py`), and count the models of that (`model_counting/`). Parts that share no constraint are
factors of a tensor product, so their dimensions multiply.
"""

from __future__ import annotations

import warnings
from collections import Counter
from functools import partial

import numpy as np
from gmpy2 import mpz

from qsat2 import registry
from qsat2.errors import InputWarning
from qsat2.evaluation.arithmetic import with_square_roots
from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.formats.text import without_collection
from qsat2.graphs.buffers import Indices
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, check_instance, table_of
from qsat2.numbers.isolation import isolated
from qsat2.probe import Events
from qsat2.runtime.deadline import Deadline
from qsat2.solution_space.in_floats.analysis import analysed_in_floats
from qsat2.solution_space.in_floats.contraction import note_forced_contraction
from qsat2.solution_space.in_floats.stochastic_arithmetic import StochasticDoubles
from qsat2.solution_space.model_counting.buckets import balanced_product
from qsat2.solution_space.model_counting.variable_elimination import count_models
from qsat2.solution_space.reduction.clusters import Clusters
from qsat2.solution_space.reduction.implication_graph import ImplicationGraph, implication_graph_of
from qsat2.solution_space.reduction.order_encoding import OrderEncoding
from qsat2.solution_space.reduction.reduced_problem import reduced_problem_of
from qsat2.solver.core.problem import Problem
from qsat2.solver.core.refutation import Unsatisfiable
from qsat2.solver.core.solveq import Solver
from qsat2.solver.lowering import lower


@isolated
def count(
    instance: Instance,
    backend: BackendLike = "auto",
    tolerance: float = DEFAULT_TOLERANCE,
    time_limit: float | None = None,
) -> int:
    """The dimension of the space of all states that meet every constraint.

    For a CNF formula, that is its number of models.

    Args:
        instance: The constraints.
        backend: The arithmetic, as for `solve`.
        tolerance: In floats, how large a residual counts as zero.
        time_limit: In seconds. Counting is #P-hard where product constraints form a wide graph.

    Returns:
        The dimension, which is 0 if the instance is unsatisfiable.

    Raises:
        UndecidedError: The time limit has passed, or rounding could change the answer.
        MissingExtraError: A component is so wide that it needs the `count` extra.

    Example:
        >>> qsat2.count(qsat2.generate("ferromagnet", 10, graph="ring"))
        11
    """
    check_instance(instance, tolerance)
    deadline = Deadline(time_limit)
    warn_of_dialect(instance)
    with deadline.enforced():
        implications = analysed(instance, backend, tolerance, deadline, with_states=False)[1]
    return 0 if implications is None else dimension_of(implications, deadline)


def warn_of_dialect(instance: Instance) -> None:
    """Say so if its file seems numbered from 1, or asks model counters for a projection or for weights."""
    if source := table_of(instance).source:
        for message in source.count_warnings:
            warnings.warn(message, InputWarning, stacklevel=4)


def analysed(
    instance: Instance,
    backend: BackendLike,
    tolerance: float,
    deadline: Deadline,
    around: Indices | None = None,
    with_states: bool = True,
) -> tuple[Embedding, ImplicationGraph | None]:
    """The instance in the backend's field, and the structure of its solutions, or None if there are none.

    With `around`, the structure is that of those qubits' components alone. Unless it is `with_states`, it only serves
    to count.
    """

    def analyse(problem: Problem) -> ImplicationGraph | None:
        solver = Solver(problem, Events(progress=lambda done: deadline.check()))
        try:
            solver.preprocess()
            if not problem.field.exact:
                note_forced_contraction(solver)
            clusters = Clusters(solver, around)
            # In floats, the verdict is known already.
            if around is not None and problem.field.exact:
                solver.discretize_on_products()
                solver.discretize_on_cycles()
        except Unsatisfiable:
            return None
        reduced = reduced_problem_of(clusters, with_states, deadline)
        return None if reduced is None else implication_graph_of(reduced)

    embedding = Embedding(table_of(instance), registry.resolve_backend(backend), tolerance)
    if embedding.field.exact:
        return embedding, analyse(lower(embedding, with_square_roots(embedding.field), cache=True))
    alike = partial(count_alike, deadline=deadline)
    # Only a mean, which is what `around` is for, uses states without checking them.
    doubles = StochasticDoubles(tolerance, accurate=around is not None)
    return embedding, analysed_in_floats(instance, backend, doubles, analyse, alike)


def count_alike(first: ImplicationGraph, second: ImplicationGraph, deadline: Deadline) -> bool:
    """Counting comes last, because a listing must not wait for it."""
    if first.reduced.classical.is_like(second.reduced.classical):
        return True
    return dimension_of(first, deadline) == dimension_of(second, deadline)


def dimension_of(implications: ImplicationGraph, deadline: Deadline) -> int:
    classical = implications.simplified()
    alone = np.ones(len(classical.dimension), bool)
    alone[classical.owner[classical.clauses]] = False
    dimensions, times = np.unique(classical.dimension[alone], return_counts=True)
    factors = Counter(dict(zip(dimensions.tolist(), times.tolist(), strict=True)))
    known: dict[tuple[object, ...], int] = {}
    with without_collection():
        for _, formula in OrderEncoding(classical).formulas() if len(classical.clauses) else ():
            key = *formula.weights, *formula.clauses
            if key not in known:
                known[key] = count_models(formula, deadline)
            factors[known[key]] += 1
    return int(balanced_product([mpz(dimension) ** times for dimension, times in factors.items()]))
