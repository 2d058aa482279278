"""An instance with one parameter, over the rational functions of the backend `generic`.

A rational function that is not zero vanishes at finitely many values, or for an angle at finitely many in a turn. So
each way in which a value can differ from most is written as a `Condition`: functions that must all vanish there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from typing import Protocol, TypeAlias, cast

from flint import acb, fmpz_poly

from qsat2 import registry
from qsat2.checking.rows import determinant, rows_of
from qsat2.errors import InputError
from qsat2.field import DEFAULT_TOLERANCE, Element, Entry, Field, Vector
from qsat2.instances.constraint import Constraint
from qsat2.instances.embedding import Embedding
from qsat2.instances.stacks import generators_of
from qsat2.instances.substitution import with_parameters
from qsat2.instances.table import Table
from qsat2.linear_algebra.elimination import independent
from qsat2.numbers.algebra.rational_functions import divisors
from qsat2.numbers.parameters import variables

# Rational functions that are not zero. The condition holds at the values where all of them vanish.
Condition: TypeAlias = list[Element]


class Functions(Field, Protocol):
    """What the field of `generic` offers beyond a `Field`. Its variable is the parameter, or exp(it) for an angle."""

    def without_content(self, vector: Vector) -> tuple[Element, Vector]:
        """A common factor, and polynomials. Their product is the vector times its common denominator."""

    def norm(self, a: Element) -> fmpz_poly:
        """An integer polynomial that vanishes at each real value of the parameter where `a` does."""

    def multiple(self, a: Element) -> fmpz_poly:
        """One that vanishes at its complex zeros too."""

    def conjugate_sets(
        self, minimal: fmpz_poly, roots: Sequence[Callable[[int], acb]], witness: Element
    ) -> list[list[int]]:
        """Sets of roots at which the same elements vanish, among them all those at which the witness does."""

    def with_square_roots(self) -> Field:
        """The field that also holds square roots of functions."""

    def at(self, minimal: fmpz_poly, root: Callable[[int], acb]) -> Field:
        """The field in which the variable is this root of an irreducible polynomial."""


class Family:
    """`varying` has the kinds that hold the parameter, and `divisors` all that their entries divide by."""

    def __init__(self, table: Table) -> None:
        self.table, self.varying = table, with_parameters(table)
        found = variables(generators_of(self.varying.values()))
        if len(found) > 1:
            raise InputError(
                f"{found[0].name} stands both inside and outside cos, sin and exp, so the values that a scan seeks are "
                "not algebraic: use two parameters, and give one a value"
            )
        self._embedding = embedding = Embedding(table, registry.resolve_backend("generic"), DEFAULT_TOLERANCE)
        self.f, self.evaluate, self.functions = (
            embedding.field,
            embedding.evaluate,
            cast(Functions, embedding.field.field),
        )
        self.is_angle = any(variable.function for variable in embedding.parameters)
        self.divisors = divisors_in(self.varying.values())

    def vectors(self, constraint: Constraint) -> list[Vector]:
        return [tuple(map(self.evaluate, vector)) for vector in constraint.vectors]

    def rows(self, index: int) -> dict[int, Vector]:
        """Those of a constraint, under the labels that proofs cite. Only a constant factor may have been taken out."""
        kind, place = int(self.table.kinds[index]), int(self._embedding.kinds[index])
        if kind in self.varying:
            return rows_of(self.f, self.varying[kind], self.vectors(self.varying[kind])).rows
        # The field need not hold a root that only scales a ket, so these are not evaluated again.
        kets = self._embedding.kets
        if place >= len(kets[0]):
            return rows_of(self.f, *self._embedding.other(place - len(kets[0]))).rows
        return {0: tuple(self.f.conj(column[place]) for column in kets)}

    def condition(self, elements: Iterable[Element]) -> Condition:
        return [a for a in elements if not self.f.is_zero(a)]

    def rank_drop(self, constraint: Constraint) -> Condition:
        """It holds wherever the constraint's vectors span less than they do at most values."""
        vectors = self.vectors(constraint)
        basis = [vectors[index] for index in independent(self.f, vectors)]
        choices = combinations(range(len(vectors[0])), len(basis)) if basis else ()
        return self.condition(determinant(self.f, [[row[k] for k in chosen] for row in basis]) for chosen in choices)

    def lost_kets(self) -> list[Condition]:
        """If the instance is sat at most values, it can fail only at a pole or where one of these holds.

        The solutions are the kernel of a matrix of rational functions, whose rank can only fall at a special value.
        The rows for `allow` are minors of its kets, and say all that it demands as long as those keep their rank.
        """
        return [self.rank_drop(constraint) for constraint in self.varying.values() if constraint.verb == "allow"]


def divisors_in(constraints: Iterable[Constraint]) -> list[Entry]:
    """Inner ones first."""
    entries = dict.fromkeys(entry for constraint in constraints for vector in constraint.vectors for entry in vector)
    return list(dict.fromkeys(divisor for entry in entries for divisor in divisors(entry)))
