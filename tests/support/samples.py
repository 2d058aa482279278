"""Small random instances that are rich in coincidences: parallel edges, square discriminants, shared roots."""

from fractions import Fraction

import numpy as np
import sympy

import qsat2

POOLS = {
    "rational": [0, 0, 1, 1, -1, 2, Fraction(1, 2)],
    "gaussian": [0, 0, 1, 1, -1, sympy.I, 1 + sympy.I],
    "radical": [0, 0, 1, 1, -1, sympy.I, sympy.sqrt(2), 1 + sympy.sqrt(2), sympy.sqrt(3 + 2 * sympy.sqrt(2))],
}
STYLES = ("mixed", "product", "entangled", "symmetric", "planted", "pairs", "clusters")
SINGLET = [0, 1, -1, 0]


def _array(values):
    return np.array(values, dtype=object)


class Sampler:
    """`rng` is a `random.Random`, so Hypothesis can drive it."""

    def __init__(self, rng, max_qubits=7, pool=None, style=None):
        self.rng = rng
        self.pool = POOLS[pool or rng.choice(["rational"] * 5 + ["gaussian"] * 2 + ["radical"])]
        self.style = style or rng.choice(STYLES)
        self.n = rng.randint(2, max_qubits)
        self.favourites = [self.vector(2) for _ in range(rng.randint(1, 3))]
        self.planted = [rng.choice(self.favourites) for _ in range(self.n)]

    def vector(self, width):
        values = [self.rng.choice(self.pool) for _ in range(width)]
        return _array(values if any(values) else [1, *values[1:]])

    def product(self):
        return np.kron(self.rng.choice(self.favourites), self.rng.choice(self.favourites))

    def bra(self, u, v):
        rng, style = self.rng, self.style
        if style == "planted":
            x, y = self.planted[u], self.planted[v]
            bra = np.kron(_array([x[1], -x[0]]), self.vector(2)) + rng.choice([0, 1, 1]) * np.kron(
                self.vector(2), _array([y[1], -y[0]])
            )
            return bra if any(sympy.expand(a) != 0 and abs(complex(a)) > 1e-9 for a in bra) else _array(SINGLET)
        if style in ("symmetric", "clusters") and rng.random() < (0.8 if style == "symmetric" else 0.6):
            return _array(SINGLET)
        if style in ("product", "clusters") or (style != "entangled" and rng.random() < 0.5):
            return self.product() + (style == "symmetric") * rng.choice([0, 1]) * _array(SINGLET)
        return self.vector(4)

    def constraints(self):
        """(qubits, verb, vectors) with exact entries."""
        rng = self.rng
        disguised = rng.random() < 0.4
        frames = [_array([[1, rng.choice(self.pool)], [0, 1]])[:: rng.choice([1, -1])] for _ in range(self.n)]
        for _ in range(rng.randint(self.n // 2, rng.choice([self.n, self.n + 2, 2 * self.n]))):
            u, v = rng.sample(range(self.n), 2)
            roll = rng.random()
            if roll < 0.04:
                yield (u,), rng.choice(["forbid", "allow"]), [rng.choice(self.favourites)]
            elif roll < (0.35 if self.style == "pairs" else 0.08):
                yield (
                    (u, v),
                    "allow",
                    [rng.choice([self.vector(4), self.product()]) for _ in range(rng.randint(1, 3))],
                )
            else:
                rows = [self.bra(u, v) for _ in range(rng.choice([1] * 8 + [2]))]
                rows = [row @ np.kron(frames[u], frames[v]) if disguised else row for row in rows]
                kets = [_array([a.conjugate() for a in row]) for row in rows]
                if rng.random() < 0.1:
                    yield ((u, v), "projector", list(sum(np.outer(k, row) for k, row in zip(kets, rows, strict=True))))
                else:
                    yield (u, v), "forbid", kets


def build(n, constraints):
    instance = qsat2.Instance(n)
    for qubits, verb, vectors in constraints:
        if verb == "projector":
            instance.add_projector(qubits, vectors)
        else:
            getattr(instance, verb)(qubits, *vectors)
    return instance


def sample(rng, **options):
    """An instance, and the same as the oracle takes it."""
    sampler = Sampler(rng, **options)
    exact = list(sampler.constraints())
    return build(sampler.n, exact), rounded(exact)


def rounded(constraints):
    return [(qubits, verb, np.array([[complex(a) for a in row] for row in rows])) for qubits, verb, rows in constraints]


def random_unitary(generator):
    return np.linalg.qr(generator.normal(size=(2, 2)) + 1j * generator.normal(size=(2, 2)))[0]


def rotated(n, constraints, generator):
    """The oracle's constraints after a random unitary on each qubit."""
    unitaries = [random_unitary(generator) for _ in range(n)]
    result = []
    for qubits, verb, vectors in constraints:
        u = unitaries[qubits[0]] if len(qubits) == 1 else np.kron(*(unitaries[q] for q in qubits))
        result.append((qubits, verb, u @ vectors @ u.conj().T if verb == "projector" else vectors @ u.T))
    return result
