"""Instances with a hidden product state, whose numbers sit where machine words end."""

import math

import numpy as np
from gmpy2 import mpq

import qsat2


class RequiredOnly:
    """Q(i) as pairs of fractions, with the required members and the one that holds i."""

    exact = True

    def from_rational(self, numerator, denominator):
        return mpq(numerator, denominator), mpq(0)

    def add(self, a, b):
        return a[0] + b[0], a[1] + b[1]

    def sub(self, a, b):
        return a[0] - b[0], a[1] - b[1]

    def mul(self, a, b):
        return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]

    def div(self, a, b):
        return tuple(part / (b[0] ** 2 + b[1] ** 2) for part in self.mul(a, self.conj(b)))

    def conj(self, a):
        return a[0], -a[1]

    def is_zero(self, a):
        return a == (0, 0)

    def approximate(self, a, bits):
        return a

    def to_text(self, a):
        return f"{a[0]} + {a[1]}*i" if a[1] else str(a[0])


class RequiredAndI(RequiredOnly):
    def exact_sqrt(self, a):
        return (mpq(0), mpq(1)) if a == (-1, 0) else None


def grid(width, length):
    sites = np.arange(width * length).reshape(length, width)
    bonds = (sites[:, :-1], sites[:, 1:]), (sites[:-1], sites[1:])
    return sites.size, np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in bonds])


def cliques(size, count):
    shape = np.column_stack(np.triu_indices(size, 1))
    return size * count, (size * np.arange(count)[:, None, None] + shape).reshape(-1, 2)


def entangled_kets(generator, n, pairs, degree, style="digits", bits=31):
    """As `planted_kets`, but with each edge's first entangled ket among several."""
    choices = planted_kets(generator, n, np.repeat(pairs, 6, axis=0), degree, style, bits)
    products = outer(choices[:, [0, 1]], choices[:, [3, 2]])
    first = (products[:, 0] != products[:, 3]).any(axis=1).reshape(-1, 6).argmax(axis=1)
    return choices[6 * np.arange(len(pairs)) + first]


def graph(generator, size):
    shape = generator.choice(["lattice", "strip", "random"])
    if shape == "random":
        first = generator.integers(0, size, round(size * generator.uniform(1.1, 2.5)))
        return size, np.column_stack([first, (first + generator.integers(1, size, len(first))) % size])
    width = math.isqrt(size) if shape == "lattice" else max(2, size // 100)
    return grid(width, size // width)


def _nonzero(generator, count, degree, largest):
    vectors = generator.integers(-largest, largest + 1, (count, 2, degree))
    vectors[~vectors.any(axis=(1, 2)), 0, 0] = 1
    return vectors.astype(object)


def outer(x, y):
    x, y = x[:, :, None], y[:, None, :]
    if x.shape[-1] == 1:
        return (x * y).reshape(-1, 4, 1)
    parts = x[..., 0] * y[..., 0] - x[..., 1] * y[..., 1], x[..., 0] * y[..., 1] + x[..., 1] * y[..., 0]
    return np.stack(parts, axis=-1).reshape(-1, 4, 2)


def planted_kets(generator, n, pairs, degree, style="digits", bits=31):
    """Coordinates over 1 and i. "edge" has entries within a few of 2^bits, and "growing" has states that reach it."""
    largest = 9 if style == "digits" else 1
    orthogonal = _nonzero(generator, n, degree, largest)
    a, b = (_nonzero(generator, len(pairs), degree, 9) for _ in range(2))
    if style == "edge":
        a[generator.random(len(a)) < generator.choice([0.02, 1]), 0, 0] += 2**bits - int(generator.choice([0, 40]))
    if style == "growing":
        orthogonal[:, 1, 0] += [2 ** max(0, (2 * q - n) * bits // n) + 1 for q in range(n)]
    kets = outer(orthogonal[pairs[:, 0]], a) + outer(b, orthogonal[pairs[:, 1]])
    vanished = ~(kets != 0).any(axis=(1, 2))
    kets[vanished] = outer(orthogonal[pairs[vanished, 0]], a[vanished])
    return kets


def instance_of(n, pairs, kets):
    kets = kets.astype(np.int64) if kets.min() >= -(2**63) and kets.max() < 2**63 else kets
    return qsat2.Instance.from_arrays(n, pairs, kets, basis=[1, "i"][: kets.shape[2]])
