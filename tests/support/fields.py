"""A backend as a stranger might write it: Q(i) on fractions, with the required methods and nothing else."""

from collections import Counter
from fractions import Fraction

from gmpy2 import mpq


class Sealed:
    """Raises on every operator, comparison and conversion."""

    __slots__ = ("parts",)

    def __init__(self, real, imag=0):
        self.parts = Fraction(real), Fraction(imag)


def _refuse(*_):
    raise AssertionError("something looked inside an element")


_BINARY = ["add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "matmul", "and", "or", "xor"]
_OTHER = "neg pos abs invert eq ne lt le gt ge bool hash int float complex index str format iter len getitem"
for _name in [*_BINARY, *(f"r{name}" for name in _BINARY), *_OTHER.split()]:
    setattr(Sealed, f"__{_name}__", _refuse)


class MinimalField:
    exact = True

    def __init__(self):
        self.tally = Counter()

    def from_rational(self, numerator, denominator):
        return Sealed(Fraction(numerator, denominator))

    def add(self, a, b):
        self.tally["add"] += 1
        return Sealed(a.parts[0] + b.parts[0], a.parts[1] + b.parts[1])

    def sub(self, a, b):
        self.tally["sub"] += 1
        return Sealed(a.parts[0] - b.parts[0], a.parts[1] - b.parts[1])

    def mul(self, a, b):
        self.tally["mul"] += 1
        (p, q), (r, s) = a.parts, b.parts
        return Sealed(p * r - q * s, p * s + q * r)

    def div(self, a, b):
        self.tally["div"] += 1
        (p, q), (r, s) = a.parts, b.parts
        return Sealed((p * r + q * s) / (r * r + s * s), (q * r - p * s) / (r * r + s * s))

    def conj(self, a):
        self.tally["conj"] += 1
        return Sealed(a.parts[0], -a.parts[1])

    def is_zero(self, a):
        self.tally["is_zero"] += 1
        return a.parts == (0, 0)

    def approximate(self, a, bits):
        self.tally["approximate"] += 1
        return a.parts

    def to_text(self, a):
        return f"{mpq(a.parts[0])} + {mpq(a.parts[1])}*i"


class GaussianField(MinimalField):
    def exact_sqrt(self, a):
        self.tally["exact_sqrt"] += 1
        return Sealed(0, 1) if a.parts == (-1, 0) else None
