"""Instances whose solution spaces have every kind of structure, and those spaces by brute force."""

from functools import reduce

import numpy as np

import oracle
import qsat2
import samples

PAULI = {"I": np.eye(2), "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
_DIRECTIONS = [[1, 0], [0, 1], [1, 1], [1, -1], [1, 2]]


def structured(rng):
    """Clusters with cycles, double roots and entangled pairs, linked in up to five directions, in a disguise."""
    n = rng.randint(3, 8)
    directions = [np.array(d) for d in _DIRECTIONS[: rng.randint(1, 5)]]
    bond = rng.choice([samples.SINGLET, samples.SINGLET, [0, 2, -1, 0]])
    joined = rng.choice([0, 0.3, 0.6, 0.9])
    rows = [((rng.randrange(max(0, q - 2), q), q), np.array(bond)) for q in range(1, n) if rng.random() < joined]
    for _ in range(rng.randint(0, max(1, n + 1 - len(rows)))):
        first = rng.choice(directions)
        row = np.kron(first, rng.choice([first, *directions]))
        rows.append((tuple(rng.sample(range(n), 2)), row + rng.choice([0, 0, 0, 1]) * np.array(samples.SINGLET)))
    if rng.random() < 0.15:
        rows = [(pair, row) for pair, row in rows if max(pair) < n - 1 or rng.random() < 0.3]
        rows += [((n - 1, n), np.array(row)) for row in ([1, 0, 0, 0], [0, 0, 0, 1], [0, 1, 2, 0])]
        n += 1
    choices = rng.choice(
        [
            [np.eye(2, dtype=int)],
            [[[3, 4], [-4, 3]], [[1, 1j], [1j, 1]], [[0, 1], [1, 0]]],
            [[[1, 1], [0, 2]], [[1, 0], [1j, 1]]],
        ]
    )
    frames = [np.array(rng.choice(choices)) for _ in range(n)]
    constraints = [((u, v), "forbid", np.array([row @ np.kron(frames[u], frames[v])], complex)) for (u, v), row in rows]
    lines = [
        f"forbid {u} {v} : " + ", ".join(f"{a.real:.0f} + {a.imag:.0f}*i" for a in kets[0])
        for (u, v), _, kets in constraints
    ]
    return qsat2.parse("\n".join([f"qubits {n}", *lines])), constraints


def nearly_classical(rng):
    """Clauses, a few of which ask a qubit for |+>, and perhaps some singlet constraints."""
    n, kets = rng.randint(4, 8), [[1, 0], [0, 1], [0, 1], [0, 1], [0, 1], [1, 1]]
    rows = [np.kron(rng.choice(kets), rng.choice(kets)) if rng.random() < 0.85 else samples.SINGLET for _ in range(n)]
    pairs = [rng.sample(range(n), 2) for _ in rows]
    constraints = [(tuple(pair), "forbid", np.array([row], complex)) for pair, row in zip(pairs, rows, strict=True)]
    return qsat2.Instance.from_arrays(n, pairs, rows), constraints


def any_sample(rng):
    return structured(rng) if rng.random() < 0.6 else samples.sample(rng)


def random_string(rng, n):
    share = rng.choice([0.2, 0.4, 1])
    return "".join(rng.choice("XYZZ") if rng.random() < share else "I" for _ in range(n))


def applied(string, vectors):
    """A Pauli string on each column."""

    def step(tensor, item):
        return np.asarray(PAULI[item[1]]) @ tensor.reshape(2 ** item[0], 2, -1)

    return reduce(step, enumerate(string), vectors).reshape(vectors.shape)


def mean(string, basis):
    """Over the span of orthonormal columns."""
    return np.vdot(basis, applied(string, basis)).real / basis.shape[1]


def check_basis(instance, constraints, rng, backend="auto"):
    """Assert that `solutions` gives a basis, of products if those span the space. Return its items."""
    n, items = instance.num_qubits, list(qsat2.solutions(instance, backend))
    assert len(items) == oracle.dimension(n, constraints) == qsat2.count(instance, backend)
    if items:
        vectors = np.array([item.to_numpy() for item in items]).T
        assert np.allclose(np.linalg.norm(vectors, axis=0), 1, atol=1e-12)
        assert oracle.residual(n, constraints, vectors) < 1e-9
        assert np.linalg.svd(vectors, compute_uv=False)[-1] > 1e-7
    for index in rng.sample(range(len(items)), min(len(items), 2)):
        item, vector, string = items[index], vectors[:, [index]], random_string(rng, n)
        assert abs(item.expectation(string) - mean(string, vector)) < 1e-10
        spins = [[mean("I" * q + letter + "I" * (n - q - 1), vector) for letter in "XYZ"] for q in range(n)]
        assert np.allclose(item.bloch_vectors(), np.reshape(spins, (n, 3)), atol=1e-10)
        if isinstance(item, qsat2.State):
            qsat2.verify(instance, item)
    return items


def check_averages(instance, constraints, rng, backend="auto", strings=2):
    basis = oracle.kernel(instance.num_qubits, constraints)
    for _ in range(strings if basis.shape[1] else 0):
        string = random_string(rng, instance.num_qubits)
        assert abs(qsat2.average(instance, string, backend) - mean(string, basis)) < 1e-9, string
