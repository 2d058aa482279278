"""The solution space of an instance in floats, which is either found beyond doubt or refused."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from qsat2.core.problem import Problem
from qsat2.counting.deadline import TimeLimitError
from qsat2.counting.twin import TwinDoubles, rounding_doubt
from qsat2.errors import UndecidedError
from qsat2.field import BackendLike
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, table_of
from qsat2.results.result import Status
from qsat2.solving.lowering import lower
from qsat2.solving.pencils import with_product_bases
from qsat2.solving.solver import solve

T = TypeVar("T")


def analysed_in_floats(
    instance: Instance, backend: BackendLike, tolerance: float, analyse: Callable[[Problem], T | None]
) -> T | None:
    """What `analyse` makes of the instance in twin doubles, or None if the instance is unsatisfiable.

    `analyse` gives None where it finds no solution, which is believed only of the solver, with its proof.
    """
    verdict = solve(instance, backend, tolerance=tolerance)
    if verdict.status == Status.UNSAT:
        return None
    if verdict.status == Status.UNKNOWN:
        raise UndecidedError(f"there is no count, because the verdict is unknown: {verdict.reason}")
    twins = Embedding(table_of(instance), TwinDoubles(tolerance), tolerance)
    problem = lower(twins, twins.field, cache=True)
    for rewrite in (lambda same: same, with_product_bases):
        try:
            if (attempt := rewrite(problem)) is not None and (found := analyse(attempt)) is not None:
                return found
        except TimeLimitError:
            raise
        except UndecidedError:
            continue
    raise rounding_doubt()
