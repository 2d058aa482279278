"""`solutions`: a basis of the solution space, one state at a time.

The instance is reduced as for `count`. `reduction/enumerator.py` lists the outcomes of the classical problem with
polynomial delay, and `assembly.py` turns each into a state.
"""

from __future__ import annotations

from collections.abc import Iterator

from qsat2.field import DEFAULT_TOLERANCE, BackendLike
from qsat2.instances.instance import Instance, check_instance, table_of
from qsat2.instances.substitution import require_values
from qsat2.numbers.isolation import isolated
from qsat2.results.state import State
from qsat2.runtime.deadline import Deadline
from qsat2.solution_space.dimension import analysed, warn_of_dialect
from qsat2.solution_space.enumeration.assembly import Assembly, settings_in
from qsat2.solution_space.enumeration.basis_state import BasisState, StateMaker
from qsat2.solution_space.enumeration.one_magnon import EntangledState, flip_of
from qsat2.solution_space.enumeration.spanning_tree import Tree
from qsat2.solution_space.reduction.enumerator import Enumerator


@isolated
def solutions(
    instance: Instance, backend: BackendLike = "auto", tolerance: float = DEFAULT_TOLERANCE
) -> Iterator[State | EntangledState]:
    """A basis of the space of all states that meet every constraint. For a CNF formula, its models.

    There are `count(instance)` states, which are independent but need not be orthogonal. They come one at a time,
    without being counted first, so the first few are cheap however many there are.

    Args:
        instance: The constraints.
        backend: The arithmetic, as for `solve`.
        tolerance: In floats, how large a residual counts as zero.

    Returns:
        An iterator. Wherever products span the space, each item is a `State`, which `verify` accepts. Any other item
        has `num_qubits`, `to_numpy()`, `to_qutip()`, `expectation()` and `bloch_vectors()`.

    Raises:
        UndecidedError: Rounding could change the answer.

    Example:
        >>> for state in qsat2.solutions(qsat2.Instance.from_cnf([[1, 2]])):
        ...     print([round(state.expectation({qubit: "Z"})) for qubit in range(2)])
        [-1, -1]
        [-1, 1]
        [1, -1]
    """
    check_instance(instance, tolerance)
    require_values(table_of(instance))
    warn_of_dialect(instance)
    embedding, implications = analysed(instance, backend, tolerance, Deadline(None))
    if implications is None:
        return iter(())
    return _listed(
        StateMaker(Assembly(implications.reduced, embedding, Deadline(None)), implications.reference),
        implications.enumerator(),
    )


def _listed(maker: StateMaker, enumerator: Enumerator) -> Iterator[State | EntangledState]:
    plain = maker.assembly.embedding.field.exact and not maker.assembly.reduced.magnon.any()
    while True:
        changes = enumerator.changes()
        yield BasisState(maker, changes) if plain else _worked_out(maker, changes)
        if not enumerator.advance():
            return


@isolated
def _worked_out(maker: StateMaker, changes: bytes) -> State | EntangledState:
    """In floats, a state is checked before it is handed out."""
    assembly, product = maker.assembly, BasisState(maker, changes)
    clusters = settings_in(changes)[0]
    flipped = clusters[assembly.reduced.magnon[clusters]].tolist()
    with assembly.lock:
        solved = product.solved
        if not flipped:
            return product
        rows = solved.to_array()
        trees = (Tree(assembly.clusters, assembly.reduced.seed(maker.reference_values[cluster])) for cluster in flipped)
        return EntangledState(product, [flip_of(tree, rows) for tree in trees])
