"""Random spin models, written as a physicist would: Pauli strings, with each qubit's field merged into one."""

import json
import re
from collections import defaultdict
from fractions import Fraction
from itertools import combinations, product
from pathlib import Path

import numpy as np
import sympy
from scipy import sparse
from scipy.sparse.linalg import eigsh
from scipy.spatial.transform import Rotation

import qsat2
from spins import PAULI

STRINGS = {a + b: np.kron(PAULI[a], PAULI[b]) for a, b in product("IXYZ", repeat=2)}


def expanded(terms, exact=False):
    """From pairs and 4x4 matrices, a coefficient for each tuple of (qubit, letter)."""
    total = defaultdict(int)
    for pair, matrix in terms:
        for letters, string in STRINGS.items():
            trace = np.trace(string @ matrix).real
            factors = tuple(sorted((int(q), a) for q, a in zip(pair, letters, strict=True) if a != "I"))
            total[factors] += Fraction(round(trace), 4) if exact else float(trace) / 4
    return {factors: value for factors, value in total.items() if value}


def hamiltonian(n, strings):
    h = qsat2.Hamiltonian(n)
    by_letters = defaultdict(list)
    for factors, value in strings.items():
        qubits, letters = zip(*(factors or [(0, "I")]), strict=True)
        by_letters["".join(letters)].append((qubits, value))
    for letters, found in by_letters.items():
        qubits, values = zip(*found, strict=True)
        if len(letters) == 2:
            h.add_bonds(qubits, letters, values)
        else:
            h.add_fields([q for (q,) in qubits], letters, values)
    return h


def matrix(n, strings):
    states, total = np.arange(2**n), sparse.csr_array((2**n, 2**n), dtype=complex)
    for factors, value in strings.items():
        images, phases = states.copy(), np.full(2**n, complex(value))
        for qubit, letter in factors:
            bits, flip = states >> (n - 1 - qubit) & 1, letter in "XY"
            images ^= flip << (n - 1 - qubit)
            phases *= PAULI[letter][bits ^ flip, bits]
        total += sparse.csr_array((phases, (images, states)), total.shape)
    return total


def spectrum(n, strings):
    return np.linalg.eigvalsh(matrix(n, strings).toarray())


def lowest(n, strings):
    if n < 8:
        return spectrum(n, strings)[0]
    shift = sum(abs(float(value)) for value in strings.values())
    return (
        eigsh(matrix(n, strings) - shift * sparse.eye_array(2**n), 1, which="SA", v0=np.cos(np.arange(2**n)))[0][0]
        + shift
    )


def disguised(n, strings, rng):
    """The same model with each spin rotated, and the qubits renumbered."""
    turns, names = Rotation.from_quat(rng.normal(size=(n, 4))).as_matrix(), rng.permutation(n).tolist()
    total = defaultdict(float)
    for factors, value in strings.items():
        for axes in product(range(3), repeat=len(factors)):
            parts = list(zip(factors, axes, strict=True))
            weight = np.prod([turns[q][axis, "XYZ".index(a)] for (q, a), axis in parts])
            total[tuple(sorted((names[q], "XYZ"[axis]) for (q, _), axis in parts))] += float(value) * float(weight)
    return total


def random_graph(n, rng):
    """Connected, from a tree to three bonds for each qubit."""
    pairs = {(int(rng.integers(q)), q) for q in range(1, n)}
    others = rng.permutation(list(combinations(range(n), 2)))[: rng.choice([0, 1, 2, n // 2, n, 2 * n])]
    return sorted(pairs | {tuple(pair) for pair in others.tolist()})


def _vectors(rng, shape, exact, real):
    while True:
        parts = rng.integers(-3, 4, (2, *shape)) if exact else rng.normal(size=(2, *shape))
        if (vectors := parts[0] + 1j * parts[1] * (not real)).any(axis=-1).all():
            return vectors


def planted(n, pairs, rng, ranks=(1, 2, 3), entangled=0, exact=False, real=False):
    """Positive bonds that annihilate a hidden product of one-qubit states and of that many entangled pairs."""
    spins, partners = _vectors(rng, (n, 2), exact, real), {}
    for u, v in rng.permutation(pairs).tolist():
        if len(partners) < 2 * entangled and u not in partners and v not in partners:
            partners |= {u: v, v: u}
    terms = []
    for u, v in pairs:
        if partners.get(u) == v:
            kept = _vectors(rng, (1, 4), exact, real)
        else:
            halves = [np.eye(2) if q in partners else spins[q : q + 1] for q in (u, v)]
            kept = np.kron(*halves)
        norm = np.vdot(kept[0], kept[0]).real
        away = norm * np.eye(4) - kept.T @ kept.conj()
        kets = _vectors(rng, (rng.choice(ranks), 4), exact, real) @ away.T / (1 if exact else norm)
        terms.append(((u, v), kets.T @ kets.conj() * (len(kept) < 4)))
    return terms


def unplanted(pairs, rng, ranks=(1, 2, 3)):
    """Positive bonds with nothing in common."""
    kets = [_vectors(rng, (rng.choice(ranks), 4), False, False) for _ in pairs]
    return [(pair, k.T @ k.conj()) for pair, k in zip(pairs, kets, strict=True)]


def known_models():
    """Each has a `name`, `kind`, `text`, `energy` and `degeneracy`."""
    return [
        json.loads(line)
        for line in (Path(__file__).parents[1] / "data" / "hamiltonians.jsonl").read_text().splitlines()
    ]


def strings_in(text):
    """The size and the coefficients, in floats, of a known model."""
    total = defaultdict(float)
    for coefficient, factors in re.findall(r"\((.*)\) \[(.*)\]", text):
        total[tuple((int(a[1:]), a[0]) for a in factors.split())] += float(sympy.sympify(coefficient))
    return int(text.split()[1]), total


def penalties(clauses):
    """The number of violated clauses. A true variable is |1>."""
    total = defaultdict(int)
    for clause in clauses:
        for literals in (part for size in range(3) for part in combinations(clause, size)):
            factors = tuple(sorted((abs(k) - 1, "Z") for k in literals))
            total[factors] += Fraction(int(np.prod(np.sign(literals))), 2 ** len(clause))
    return total


def chain(n, closed=False):
    return [(q, (q + 1) % n) for q in range(n - 1 + closed)]


def model(n, pairs, bond, couplings=None, field="Z", strengths=0):
    h = qsat2.Hamiltonian(n)
    h.add_bonds(pairs, bond, couplings)
    h.add_fields(range(n), field, strengths)
    return h
