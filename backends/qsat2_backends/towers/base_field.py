"""What a tower asks of the field beneath it."""

from collections.abc import Callable, Hashable

import gmpy2

from qsat2.algebraic import to_mpc
from qsat2.field import Element, Field, Vector


class BaseField:
    """With defaults for the optional members that the tower calls."""

    def __init__(self, field: Field) -> None:
        self.field = field
        self.add, self.sub, self.mul, self.div, self.conj = field.add, field.sub, field.mul, field.div, field.conj
        self.is_zero, self.to_text, self.from_rational = field.is_zero, field.to_text, field.from_rational
        self.zero, self.one = field.from_rational(0, 1), field.from_rational(1, 1)
        self.approximate = field.approximate
        self.neg = getattr(field, "neg", None) or (lambda a: field.sub(self.zero, a))
        self.exact_sqrt = getattr(field, "exact_sqrt", None) or (lambda a: None)
        self.from_root = getattr(field, "from_root", None) or (lambda root: None)
        self.key: Callable[[Element], Hashable] | None = getattr(field, "key", None)
        self.bits: Callable[[Element], int] = getattr(field, "bits", None) or (lambda a: 0)
        self.rescale: Callable[[Vector], Vector] = getattr(field, "rescale", None) or (lambda vector: vector)
        self.rescales = getattr(field, "rescale", None) is not None

    def to_mpc(self, a: Element, bits: int) -> gmpy2.mpc:
        return to_mpc(self.field, a, bits)
