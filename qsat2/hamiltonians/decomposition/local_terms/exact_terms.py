"""From exact shares to an instance."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

import numpy as np
from gmpy2 import mpq

from qsat2.errors import LimitError
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Element, Entry, Root
from qsat2.graphs.buffers import int_array
from qsat2.hamiltonians.decomposition.local_terms.coefficient_field import CoefficientField
from qsat2.hamiltonians.decomposition.local_terms.spectra import exact_lowest, exact_minima, number_field, shifted
from qsat2.hamiltonians.decomposition.record import Decomposition, LocalTerms
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.distinct_terms import plus, times
from qsat2.hamiltonians.terms.pauli_basis import BOTH, SHARES, matrix_of
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.sums import NO_FIELD, Listed, Numbers, numbered
from qsat2.instances.constraint import Constraint, Vectors, without_disguised_zeros
from qsat2.instances.instance import instance_of
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex
from qsat2.runtime.deadline import check_enforced

_Value = TypeVar("_Value")
_NO_COUPLINGS = (ex.ZERO,) * 9


class ExactShares(NamedTuple):
    """Six numbers for each bond. `minima` has the lowest eigenvalue, where it is already proved, for each row."""

    listed: Listed
    minima: Sequence[Entry | None] | None = None


def exact_terms(model: PauliModel, shares: ExactShares, separately: bool = False) -> LocalTerms:
    """Raises `LimitError` if the eigenvalues need too large a field.

    If they are found `separately`, that limit is for each term by itself.
    """
    sums, (own, rows) = model.sums, shares.listed
    lone = sums.fields.kinds[model.bonds.lone]
    columns = np.append(sums.couplings.kinds, np.full(len(lone), -1)), np.append(own, lone)
    kinds, firsts = number_columns(*columns)
    parts, scales, directions = [], [], []
    for coupling, share in zip(*(column[firsts].tolist() for column in columns), strict=True):
        parts.append(rows[share] if coupling >= 0 else sums.fields.rows[share] + NO_FIELD)
        numbers = (sums.couplings.rows[coupling] if coupling >= 0 else _NO_COUPLINGS) + parts[-1]
        known = shares.minima[share] if shares.minima and coupling >= 0 else None
        # Terms that differ only by a positive fraction are diagonalised once.
        root, numbers = _common_root(numbers) if separately and known is None else (ex.ONE, numbers)
        fraction = _leading_fraction(numbers)
        scales.append(times(fraction, root))
        inverse = 1 / fraction
        scaled = tuple(a and times(inverse, a) for a in numbers)
        directions.append((scaled, 4 if coupling >= 0 else 2, known and times(inverse, known)))
    chosen, distinct = numbered(directions)
    matrices = [_matrix(numbers, size) for numbers, size, _ in distinct]
    unknown = [matrix for matrix, row in zip(matrices, distinct, strict=True) if row[2] is None]
    found = iter(_each(exact_lowest, unknown) if separately else exact_minima(unknown))
    lowest = [next(found) if known is None else known for *_, known in distinct]
    excesses = [without_disguised_zeros(shifted(*pair)) for pair in zip(matrices, lowest, strict=True)]
    listed = tuple(_each(_by_reduced_kets, excesses) if separately else (Constraint("projector", a) for a in excesses))
    roots = ex.generators(a for constraint in listed for row in constraint.vectors for a in row) if separately else ()
    if any(type(root) is Root for root in roots):
        # The solver can keep square roots apart, but for other roots it needs one field, and a large one takes minutes.
        number_field(roots)
    instance = instance_of(Table(sums.num_qubits, model.rows, int_array(chosen[kinds]), listed=listed))

    minima = tuple(times(scale, lowest[k]) for scale, k in zip(scales, chosen.tolist(), strict=True))
    weights = [ex.ZERO] * len(lowest)
    for scale, k, uses in zip(scales, chosen.tolist(), np.bincount(kinds).tolist(), strict=True):
        weights[k] = plus(weights[k], times(mpq(uses), scale))
    bound = ex.add(sums.constant, *map(times, weights, lowest))
    with suppress(LimitError):
        domain = CoefficientField([bound])
        bound = domain.entry(domain.element(bound))
    owners = np.arange(len(kinds), dtype=np.int32)
    decomposition = Decomposition(sums.num_qubits, model.rows, kinds, tuple(parts), minima, sums.constant, True, owners)
    return LocalTerms(instance, decomposition, bound, None)


def _each(function: Callable[[Vectors], _Value], matrices: list[Vectors]) -> list[_Value]:
    values = []
    for matrix in matrices:
        check_enforced()
        values.append(function(matrix))
    return values


def _by_reduced_kets(rows: Vectors) -> Constraint:
    """Forbid the span of the columns, in reduced echelon form. The solver then needs no root that only sets a level."""
    domain = CoefficientField(a for row in rows for a in row)
    f, kets = domain.arithmetic, list[list[Element]]()
    rest = [list(map(domain.element, column)) for column in zip(*rows, strict=True)]
    for place in range(len(rows)):
        if (pivot := next((ket for ket in rest if not f.is_zero(ket[place])), None)) is not None:
            pivot = [f.div(a, pivot[place]) for a in pivot]
            for ket in kets + rest:
                ket[:] = [f.sub(a, f.mul(ket[place], b)) for a, b in zip(ket, pivot, strict=True)]
            kets.append(pivot)
    if not kets:
        return Constraint("projector", rows)
    return Constraint("forbid", tuple(tuple(map(domain.short_entry, ket)) for ket in kets))


def _common_root(numbers: Numbers) -> tuple[Entry, Numbers]:
    """A positive number of which these are all fractions, and those fractions. Failing that, 1 and the numbers."""
    split = [
        (a.operands[0], ex.multiply(*a.operands[1:]))
        if type(a) is ex.Node and a.operation == "product" and type(a.operands[0]) is mpq
        else (a, ex.ONE)
        if type(a) is mpq
        else (ex.ONE, a)
        for a in numbers
    ]
    roots = {root for fraction, root in split if fraction}
    if len(roots) == 1 and approximate_entry(root := roots.pop(), 8)[0] > 0:
        return root, tuple(fraction for fraction, _ in split)
    return ex.ONE, numbers


def _leading_fraction(numbers: Numbers) -> mpq:
    first = next(filter(None, numbers), ex.ONE)
    if type(first) is ex.Node and first.operation == "product":
        first = first.operands[0]
    return abs(first) if type(first) is mpq and first else ex.ONE


def _matrix(numbers: Numbers, size: int) -> Vectors:
    given = dict(zip(BOTH + SHARES, numbers, strict=True))
    return matrix_of(tuple(given.get(string, ex.ZERO) for string in range(16)), size)
