"""Small rational instances, made hostile to floats: scales from 1e-15 to 1e15, and paths that contract states."""

import math
from fractions import Fraction
from itertools import pairwise

import numpy as np

import samples

_TURN = np.array([[Fraction(3, 5), Fraction(4, 5)], [Fraction(-4, 5), Fraction(3, 5)]], object)
_BASES = [np.array(m, object) for m in ([[1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 1], [1, -1]], _TURN)]


def _scale(rng, base):
    reach = 15 if base == 10 else 50
    return Fraction(base) ** rng.randint(-reach, reach)


def sample(rng):
    """The number of qubits, and exact constraints as `samples.build` takes them."""
    sampler = samples.Sampler(rng, max_qubits=5, pool="rational")
    constraints = [(qubits, verb, np.array(rows, object)) for qubits, verb, rows in sampler.constraints()]
    for _ in range(rng.choice([0, 0, 1, 2])):
        constraints.append(((rng.randrange(sampler.n),), "forbid", np.array([rng.choice(sampler.favourites)])))
    return sampler.n, constraints


def with_contracting_paths(rng, n, constraints):
    """Some constraints move to the far end of a path that pushes every state but one towards another."""
    constraints = list(constraints)
    for index in rng.sample(range(len(constraints)), min(len(constraints), rng.randint(1, 2))):
        (start, *rest), verb, rows = constraints[index]
        basis, ratio, length = rng.choice(_BASES), rng.choice([2, 3, 10, 1000]), rng.choice([3, 10, 25, 60])
        ket = np.array([[0, ratio, -1, 0]], object) @ np.kron(basis, basis)
        path = [start, *range(n, n + length)]
        constraints += [(pair, "forbid", ket) for pair in pairwise(path)]
        constraints[index], n = ((path[-1], *rest), verb, rows), n + length
    return n, constraints


def with_mixed_scales(rng, n, constraints, base):
    """Rescale whole kets, and one amplitude of some qubits. Neither changes the count."""
    stretch = [np.array([1, _scale(rng, base) if rng.random() < min(0.3, 2 / n) else 1], object) for _ in range(n)]
    result = []
    for qubits, verb, rows in constraints:
        factors = stretch[qubits[0]] if len(qubits) == 1 else np.kron(*(stretch[q] for q in qubits))
        if verb == "projector":
            rows = rows * np.outer(factors, factors) * _scale(rng, base)
        else:
            factors = Fraction(1) / factors if verb == "allow" else factors
            rows = np.array([row * factors * _scale(rng, base) for row in rows])
        result.append((qubits, verb, rows))
    return result


def with_tiny_changes(rng, constraints, base):
    """Break a coincidence by a little, or add a ket that is nearly one of the others."""
    constraints = list(constraints)
    for index in rng.choices(range(len(constraints)), k=rng.randint(1, 2)):
        qubits, verb, rows = constraints[index]
        change, place = min(_scale(rng, base), _scale(rng, base), Fraction(1, base**2)), rng.randrange(rows.shape[1])
        rows = np.array([*rows, rows[0]]) if verb != "projector" and rng.random() < 0.4 else rows.copy()
        rows[place if verb == "projector" else -1, place] += change
        if (rows != 0).any(axis=1).all() or verb == "projector":
            constraints[index] = qubits, verb, rows
    return constraints


def is_short(constraint):
    """Whether each entry has at most 6 significant digits or 20 bits, so that its double identifies it."""

    def short(value):
        bits = math.frexp(value)[0] * 2**20
        return Fraction(f"{float(value):.5e}") == value or (float(value) == value and bits.is_integer())

    return all(map(short, constraint[2].flat))
