"""From exact shares to an instance.

A state minimises a term just if the term, less its lowest eigenvalue, annihilates it. So that difference is the
constraint. Equal terms are worked out once, which makes a regular model cost no more exact arithmetic than one of its
cells.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from gmpy2 import mpq

from qsat2.errors import LimitError
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry, Root
from qsat2.formats.text import without_collection
from qsat2.graphs.buffers import Ints, int_array
from qsat2.hamiltonians.decomposition.local_terms.coefficient_field import CoefficientField
from qsat2.hamiltonians.decomposition.local_terms.diagonal_terms import diagonal_terms
from qsat2.hamiltonians.decomposition.local_terms.real_numbers import Real
from qsat2.hamiltonians.decomposition.local_terms.spectra import (
    exact_lowest,
    exact_minima,
    number_field,
    rounded_lowest,
    shifted,
)
from qsat2.hamiltonians.decomposition.record import Decomposition, LocalTerms
from qsat2.hamiltonians.terms.bonds import number_columns
from qsat2.hamiltonians.terms.pauli_basis import local_matrix
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.quick_arithmetic import multiple, plus, sum_of, times
from qsat2.hamiltonians.terms.sums import NO_FIELD, Listed, Numbers, numbered
from qsat2.hamiltonians.terms.sums_in_doubles import to_double, to_doubles
from qsat2.instances.constraint import Constraint, Vectors, without_disguised_zeros
from qsat2.instances.instance import instance_of
from qsat2.instances.table import Table
from qsat2.linear_algebra.elimination import independent, null_space
from qsat2.numbers import expression as ex
from qsat2.runtime.deadline import check_enforced

_Value = TypeVar("_Value")
# Splits some numbers into a positive factor and the rest.
_Factoring: TypeAlias = Callable[[Numbers], tuple[Entry, Numbers]]
_NO_COUPLINGS = (ex.ZERO,) * 9


class ExactShares(NamedTuple):
    """Six numbers for each bond. `minima` has the lowest eigenvalue, where it is already proved, for each row.

    If they are known to make every local term diagonal, `along_axes` has the two numbers of each row that matter.
    """

    listed: Listed
    minima: Sequence[Entry | None] | None = None
    along_axes: Sequence[tuple[Real, Real]] | None = None


class _Distinct(NamedTuple):
    """Local term `p` is of the kind `k = kinds[p]`, which has `shares[k]`.

    With `offsets[k]` times the identity, it is `scales[k] * matrices[chosen[k]]`.
    `minima` has the lowest eigenvalue of each matrix, where that is already proved.
    """

    kinds: Ints
    shares: tuple[Numbers, ...]
    offsets: list[Entry]
    scales: list[Entry]
    chosen: Ints
    matrices: list[Vectors]
    minima: list[Entry | None]


def exact_terms(model: PauliModel, shares: ExactShares, unscaled: bool = False) -> LocalTerms:
    """Raises `LimitError` if the eigenvalues together need too large a field.

    Terms that differ only by a positive fraction are diagonalised once. If `unscaled`, each keeps its own size and its
    multiple of the identity instead, so that its eigenvalue is spelt as that of the matrix which the user wrote.
    """
    if shares.along_axes is not None:
        return diagonal_terms(model, shares.listed, shares.along_axes)
    factored, identities = (_whole, _identities(model)) if unscaled else (_common_fraction, None)
    distinct = _distinct(model, shares, factored, identities)
    lowest = _minima(distinct, exact_minima)
    listed = [Constraint("projector", rows) for rows in _excesses(distinct, lowest)]
    local = _local_terms(model, distinct, lowest, listed, True)
    return local if unscaled else _with_plain_bound(local)


def in_separate_fields(model: PauliModel, shares: ExactShares) -> LocalTerms:
    """Raises `LimitError` only if one term by itself needs too large a field."""
    if shares.along_axes is not None:
        return diagonal_terms(model, shares.listed, shares.along_axes)
    distinct = _distinct(model, shares, _common_factor)
    lowest = _minima(distinct, lambda matrices: _each(exact_lowest, matrices))
    listed = _each(_by_reduced_kets, _excesses(distinct, lowest))
    roots = ex.generators(a for constraint in listed for row in constraint.vectors for a in row)
    if any(type(root) is Root for root in roots):
        # The solver can keep square roots apart, but for other roots it needs one field, and a large one takes minutes.
        number_field(roots)
    return _with_plain_bound(_local_terms(model, distinct, lowest, listed, True))


def with_rounded_levels(model: PauliModel, shares: ExactShares) -> LocalTerms:
    """Each term is rounded in its own scale, so the model need not be within the range of doubles."""
    distinct = _distinct(model, shares, _whole)
    spectra = list(map(rounded_lowest, distinct.matrices))
    listed = [Constraint("projector", without_disguised_zeros(rows), True) for _, rows in spectra]
    return _local_terms(model, distinct, [lowest for lowest, _ in spectra], listed, False)


def _identities(model: PauliModel) -> Listed:
    """For each local term, the multiple of the identity that was written on it, with even parts of its qubits'."""
    (kinds, rows), count = model.sums.identities, len(model.pairs)
    # The last item stands for no qubit, and the last value for no term.
    at_qubit, values = np.full(model.terms.num_qubits + 1, -1), [*(a for (a,) in rows), ex.ZERO]
    at_qubit[model.bonds.sites] = kinds[count:]
    own = np.append(kinds[:count], np.full(len(model.bonds.lone), -1))
    columns = own, *at_qubit[model.rows].T, *np.append(model.degrees, 0).clip(1)[model.rows].T
    numbers, firsts = number_columns(*columns)
    described = zip(*(column[firsts].tolist() for column in columns), strict=True)
    totals = (
        (ex.add(values[e], times(mpq(1, j), values[u]), times(mpq(1, k), values[v])),) for e, u, v, j, k in described
    )
    distinct, found = numbered(totals)
    return Listed(distinct[numbers], found)


@without_collection()
def _distinct(
    model: PauliModel, shares: ExactShares, factored: _Factoring, identities: Listed | None = None
) -> _Distinct:
    sums, (own, rows) = model.sums, shares.listed
    identities = identities or Listed(np.zeros(len(model.rows), np.int32), ((ex.ZERO,),))
    lone = sums.fields.kinds[model.bonds.lone]
    columns = np.append(sums.couplings.kinds, np.full(len(lone), -1)), np.append(own, lone), identities.kinds
    kinds, firsts = number_columns(*columns)
    parts, offsets, scales, directions = [], [], [], []
    for coupling, share, identity in zip(*(column[firsts].tolist() for column in columns), strict=True):
        parts.append(rows[share] if coupling >= 0 else sums.fields.rows[share] + NO_FIELD)
        offsets.append(identities.rows[identity][0])
        numbers = (*(sums.couplings.rows[coupling] if coupling >= 0 else _NO_COUPLINGS), *parts[-1], offsets[-1])
        known = shares.minima[share] if shares.minima and coupling >= 0 else None
        scale, scaled = factored(numbers if known is None else (*numbers, known))
        scales.append(scale)
        directions.append((scaled[:16], 4 if coupling >= 0 else 2, None if known is None else scaled[16]))
    chosen, distinct = numbered(directions)
    matrices = [local_matrix(row[15], row[9:15], row[:9], size) for row, size, _ in distinct]
    return _Distinct(kinds, tuple(parts), offsets, scales, chosen, matrices, [known for *_, known in distinct])


def _minima(distinct: _Distinct, find: Callable[[list[Vectors]], list[Entry]]) -> list[Entry]:
    found = iter(find([rows for rows, known in zip(distinct.matrices, distinct.minima, strict=True) if known is None]))
    return [next(found) if known is None else known for known in distinct.minima]


def _excesses(distinct: _Distinct, lowest: list[Entry]) -> list[Vectors]:
    return [without_disguised_zeros(shifted(*pair)) for pair in zip(distinct.matrices, lowest, strict=True)]


def _local_terms(
    model: PauliModel, distinct: _Distinct, lowest: list[Entry], listed: list[Constraint], exact: bool
) -> LocalTerms:
    (kinds, shares, offsets, scales, chosen, _, _), size = distinct, model.terms.num_qubits
    instance = instance_of(Table(size, model.rows, int_array(chosen[kinds]), listed=tuple(listed)))
    minima, weights, constant = list[Entry](), [[ex.ZERO] for _ in lowest], model.sums.constant
    for scale, offset, k, uses in zip(scales, offsets, chosen.tolist(), np.bincount(kinds).tolist(), strict=True):
        minima.append(plus(times(scale, lowest[k]), ex.negate(offset)) if offset else times(scale, lowest[k]))
        weights[k].append(multiple(uses, scale))
    # Matrices that have kept their multiples of the identity leave only what was written on no qubit.
    bound = sum_of([model.terms.constant if any(offsets) else constant, *map(times, map(sum_of, weights), lowest)])
    owners = np.arange(len(kinds), dtype=np.int32)
    if not exact:
        rounded = to_doubles(a for row in shares for a in row).reshape(-1, 6), to_doubles(minima), to_double(constant)
        return LocalTerms(instance, Decomposition(size, model.rows, kinds, *rounded, False, owners), bound, None)
    decomposition = Decomposition(size, model.rows, kinds, shares, tuple(minima), constant, True, owners)
    return LocalTerms(instance, decomposition, bound, None)


def _with_plain_bound(local: LocalTerms) -> LocalTerms:
    """Scales and reconstructed numbers can disguise a simple energy."""
    with suppress(LimitError):
        domain = CoefficientField([local.lower_bound])
        return local._replace(lower_bound=domain.entry(domain.element(local.lower_bound)))
    return local


def _each(function: Callable[[Vectors], _Value], matrices: list[Vectors]) -> list[_Value]:
    values = []
    for matrix in matrices:
        check_enforced()
        values.append(function(matrix))
    return values


def _by_reduced_kets(rows: Vectors) -> Constraint:
    """Forbid the span of the columns, by kets that depend on that span alone: sparse ones, each beginning with 1.

    The solver then needs no root that only sets a level.
    """
    domain = CoefficientField(a for row in rows for a in row)
    f, columns = domain.arithmetic, [tuple(map(domain.element, column)) for column in zip(*rows, strict=True)]
    if not (basis := [columns[k] for k in independent(f, columns)]):
        return Constraint("projector", rows)
    kets = []
    for ket in null_space(f, list(null_space(f, basis).values())).values():
        leading = next(a for a in ket if not f.is_zero(a))
        kets.append(tuple(domain.short_entry(f.div(a, leading)) for a in ket))
    return Constraint("forbid", tuple(kets))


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


def _common_fraction(numbers: Numbers) -> tuple[mpq, Numbers]:
    first = next(filter(None, numbers), ex.ONE)
    if type(first) is ex.Node and first.operation == "product":
        first = first.operands[0]
    fraction = abs(first) if type(first) is mpq and first else ex.ONE
    inverse = 1 / fraction
    return fraction, tuple([a and times(inverse, a) for a in numbers])


def _common_factor(numbers: Numbers) -> tuple[Entry, Numbers]:
    root, fractions = _common_root(numbers)
    fraction, scaled = _common_fraction(fractions)
    return times(fraction, root), scaled


def _whole(numbers: Numbers) -> tuple[Entry, Numbers]:
    return ex.ONE, numbers
