"""The solution space of an instance in floats, which is either found beyond the reach of rounding or refused.

The verdict is the solver's. The reduction is the same as for exact numbers, run in stochastic arithmetic, which raises
where it cannot tell whether a number is zero.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import TypeVar

from qsat2 import registry
from qsat2.errors import LimitError, UndecidedError
from qsat2.evaluation.arithmetic import Arithmetic, with_square_roots
from qsat2.field import BackendLike
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, table_of
from qsat2.instances.table import Table
from qsat2.results.result import Status
from qsat2.solution_space.in_floats.stochastic_arithmetic import BulkRefusalError, RefusalError, StochasticDoubles
from qsat2.solution_space.in_floats.unforced import without_forcing
from qsat2.solver.core.problem import Problem
from qsat2.solver.floats.pencils import with_forced_products, with_product_bases
from qsat2.solver.floats.precision import unrounded
from qsat2.solver.lowering import lower
from qsat2.solver.solve import solve

T = TypeVar("T")


class _OneAtATime(Arithmetic):
    @property
    def works_in_bulk(self) -> bool:
        return False


def analysed_in_floats(
    instance: Instance,
    backend: BackendLike,
    doubles: StochasticDoubles,
    analyse: Callable[[Problem], T | None],
    count_alike: Callable[[T, T], bool],
) -> T | None:
    """What `analyse` makes of the instance in stochastic arithmetic, or None if the instance is unsatisfiable.

    `analyse` gives None where it finds no solution, which is believed only of the solver, with its proof.
    If a small number was taken for zero and the input has an exact meaning, that is analysed too, and the two must
    `count_alike`. Otherwise no such number may come from a contracting path.
    """
    verdict = solve(instance, backend, tolerance=doubles.tolerance)
    if verdict.status == Status.UNSAT:
        return None
    if verdict.status == Status.UNKNOWN:
        raise UndecidedError(f"there is no count, because the verdict is unknown: {verdict.reason}")
    del verdict
    table = table_of(instance)
    exact, embedding = cache(partial(_exact_problem, table, doubles.tolerance)), _embedded(table, doubles)

    def believed(problem: Problem) -> T | None:
        doubles.contracted = False
        found = analyse(problem)
        return None if doubles.contracted and exact() is None else found

    try:
        found = _in_any_form(embedding, believed)
    except BulkRefusalError:
        embedding.field = _OneAtATime(doubles)
        found = _in_any_form(embedding, believed)
    meant = exact() if doubles.rounded_to_zero else None
    if meant is not None and ((truth := analyse(meant)) is None or not count_alike(truth, found)):
        raise UndecidedError(
            "the count depends on numbers that are below the tolerance but not zero: "
            "choose an exact backend to take them as they stand, or write 0 for them"
        )
    return found


def _in_any_form(embedding: Embedding, analyse: Callable[[Problem], T | None]) -> T:
    """As it is given, or else with product constraints for the pairs of rank 2 and 3, or for all that forces."""
    problem, refusal = lower(embedding, embedding.field, cache=True), RefusalError
    for rewrite in (lambda same: same, with_product_bases, with_forced_products, _with_both, without_forcing):
        try:
            if (attempt := rewrite(problem)) is not None and (found := analyse(attempt)) is not None:
                return found
        except RefusalError as error:
            if isinstance(error, BulkRefusalError) and problem.field.works_in_bulk:
                refusal = BulkRefusalError
    raise refusal


def _with_both(problem: Problem) -> Problem | None:
    forced = with_forced_products(problem)
    return None if forced is None else with_product_bases(forced)


def _embedded(table: Table, doubles: StochasticDoubles) -> Embedding:
    embedding = Embedding(table, doubles, doubles.tolerance)
    if not table.exact:
        arrays, marked = embedding.field.arrays, doubles.arrays.with_noise_marked
        embedding.kets = marked(embedding.kets)
        for stack in embedding.stacks:
            stack.kets = list(map(marked, stack.kets))
        for constraint, vectors in embedding.singles:
            if constraint.verb == "projector":
                flat, width = doubles.as_matrix(sum(vectors, ())), len(vectors)
                vectors[:] = [flat[start : start + width] for start in range(0, len(flat), width)]
            elif vectors:
                vectors[:] = arrays.to_vectors(marked(arrays.to_columns(vectors, len(vectors[0]))))
    return embedding


def _exact_problem(table: Table, tolerance: float) -> Problem | None:
    """None if the numbers are rounded, or too many roots for exact arithmetic."""
    if (meant := unrounded(table, tolerance)) is not None:
        with suppress(LimitError):
            embedding = Embedding(meant, registry.resolve_backend("auto"), tolerance)
            return lower(embedding, with_square_roots(embedding.field), cache=True)
    return None
