"""Which roots of an irreducible rational polynomial are conjugate over a number field K.

Conjugate roots are zeros of the same polynomials over K, so one solve decides them all. As in Trager's factoring
method: if a polynomial over K has a norm without repeated factors, each factor of that norm belongs to one of its own.
"""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeAlias

from flint import acb, fmpq_poly, fmpz_poly

from qsat2 import LimitError
from qsat2.algebraic import escalate
from qsat2_backends import capacity
from qsat2_backends.generic import polynomials as poly
from qsat2_backends.generic.polynomials import Polynomial, Polynomials
from qsat2_backends.generic.residue_field import vanishes

# Gives a ball around a number, for a working precision.
Enclosure: TypeAlias = Callable[[int], acb]


def conjugate_sets(
    ring: Polynomials, minimal: fmpz_poly, roots: Sequence[Enclosure], witness: Polynomial
) -> list[list[int]]:
    """The places in `roots` of each set. Sets at which the witness does not vanish may be left out."""
    if ring.width == 1 or len(roots) == 1:
        return [list(range(len(roots)))]
    if order := minimal.is_cyclotomic():
        # The conductor of an abelian subfield divides the discriminant, so only this power of a root matters.
        lower = math.gcd(order, int(ring.numbers.modulus.numer().discriminant()))
        minimal = fmpz_poly.cyclotomic(lower)
        roots = [partial(lambda root, bits: root(bits) ** (order // lower), root) for root in roots]
    elif any(witness[1:]):
        cofactor, norm, _ = ring.cofactor(witness)
        if not norm % minimal and norm % minimal**2:
            first, second = ring.evaluator(witness), ring.evaluator(cofactor)
            own = [place for place, root in enumerate(roots) if vanishes(first, second, root)]
            return [own] if own else []
    scale, found = _scaled_factors(ring, minimal)
    constant, factors = ring.evaluator(scale), [ring.evaluator(ring.lift(fmpq_poly(factor))) for factor in found]

    def factor_of(root: Enclosure, bits: int) -> int | None:
        point = root(bits) / constant(acb(1), bits)
        vanishing = [place for place, factor in enumerate(factors) if factor(point, bits).contains(0)]
        return vanishing[0] if len(vanishing) == 1 else None

    sets: dict[int, list[int]] = {}
    for place, root in enumerate(roots):
        sets.setdefault(escalate(partial(factor_of, root), 64) if len(factors) > 1 else 0, []).append(place)
    return list(sets.values())


def _scaled_factors(ring: Polynomials, minimal: fmpz_poly) -> tuple[Polynomial, list[fmpz_poly]]:
    """A number c of K, and the factors of the norm of minimal(c*x), which are distinct."""
    if minimal.degree() * ring.width > capacity.FACTORED_DEGREE:
        raise LimitError(f"the values have a degree above the limit of {capacity.FACTORED_DEGREE:,}")
    draw = random.Random(0).randint
    for reach in itertools.count(2):
        scale, scaled = tuple(fmpq_poly([draw(1, reach)]) for _ in range(ring.width)), ring.zero
        variable = tuple(part.left_shift(1) for part in scale)
        for coefficient in reversed(minimal.coeffs()):
            scaled = poly.add(ring.mul(scaled, variable), ring.lift(fmpq_poly([coefficient])))
        norm = ring.cofactor(scaled).norm.numer()
        if any(scaled[1:]) and norm.gcd(norm.derivative()).degree() < 1:
            break
    return scale, [factor for factor, _ in norm.factor()[1]]
