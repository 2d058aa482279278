"""The sign of an exact number, however many different roots it holds.

No field holds more than a few dozen roots. So like terms are cancelled first, and what is left is enclosed in a ball.
"""

from __future__ import annotations

from gmpy2 import mpq

from qsat2.evaluation.exact import approximate_entry
from qsat2.field import Entry
from qsat2.hamiltonians.terms.quick_arithmetic import like_terms
from qsat2.numbers.algebra.monomials import collect


def sign_of(entry: Entry) -> int | None:
    """None if it is not real."""
    real, imag = (entry, 0) if type(entry) is mpq else approximate_entry(collect(like_terms(entry)), 8)
    return None if imag else int(real > 0) - int(real < 0)
