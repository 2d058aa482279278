"""Spin models, from the first term that is added to the ground state."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import qsat2
from workloads import MILLION, Job, Row, lattice_pairs, ring_pairs

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
STRINGS = np.einsum("aij,bkl->abikjl", PAULIS, PAULIS).reshape(4, 4, 4, 4)


def chain_pairs(n: int) -> Any:
    return ring_pairs(n)[:-1]


def reaches(ground: qsat2.GroundState, energy: float, pairs: Any, couplings: Any, z_fields: Any = 0) -> bool:
    """The energy is the known one, and so is that of the state, for diagonal couplings and fields along Z."""
    spins = ground.state.bloch_vectors()
    found = (spins[pairs[:, 0]] * spins[pairs[:, 1]] * couplings).sum() + (spins[:, 2] * z_fields).sum()
    return np.allclose([float(ground.energy), found], energy, rtol=1e-10, atol=0)


def random_ferromagnet(n: int, scratch: Path) -> Job:
    pairs, couplings = ring_pairs(n), -np.random.default_rng(11).uniform(0.1, 2, n)

    def run() -> qsat2.GroundState:
        h = qsat2.Hamiltonian(n)
        h.add_bonds(pairs, "XX + YY + ZZ", couplings)
        return qsat2.ground_state(h)

    return Job(run, lambda ground: reaches(ground, couplings.sum(), pairs, couplings[:, None]))


def exact_ferromagnet(n: int, scratch: Path) -> Job:
    pairs, couplings = ring_pairs(n), -np.random.default_rng(16).integers(1, 10**9, n)

    def run() -> qsat2.GroundState:
        h = qsat2.Hamiltonian(n)
        h.add_bonds(pairs, "XX + YY + 5/4 ZZ", couplings)
        return qsat2.ground_state(h)

    energy = Fraction(5 * int(couplings.sum()), 4)
    return Job(
        run,
        lambda ground: (
            ground.energy == energy and reaches(ground, float(energy), pairs, np.outer(couplings, [1, 1, 1.25]))
        ),
    )


def ferromagnet_file(n: int, scratch: Path) -> Job:
    pairs, couplings = ring_pairs(n), -np.random.default_rng(12).uniform(0.1, 2, n)
    terms = (
        f"{c!r} [{a}{u} {a}{v}]" for (u, v), c in zip(pairs.tolist(), couplings.tolist(), strict=True) for a in "XYZ"
    )
    path = scratch / "ring.txt"
    path.write_text(" +\n".join(terms) + "\n")
    return Job(
        lambda: qsat2.ground_state(qsat2.Hamiltonian.read(path)),
        lambda ground: reaches(ground, couplings.sum(), pairs, couplings[:, None]),
    )


def annihilates(ground: qsat2.GroundState, pairs: Any, kets: Any) -> bool:
    """`kets` has some unit vectors for each pair, and the model is the sum of their projectors."""
    spins = ground.state.to_array()
    products = np.einsum("ea,eb->eab", spins[pairs[:, 0]], spins[pairs[:, 1]]).reshape(-1, 4)
    overlaps = np.einsum("eka,ea->ek", kets.conj(), products)
    return bool(abs(ground.energy) < 1e-13 * len(pairs) and np.abs(overlaps).max() < 1e-8)


def _unit_vectors(generator: np.random.Generator, *shape: int) -> Any:
    vectors = generator.normal(size=(*shape, 2)).view(complex)[..., 0]
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def projector_chain(n: int, scratch: Path) -> Job:
    pairs, kets = chain_pairs(n + 1), _unit_vectors(np.random.default_rng(13), n, 1, 4)
    stack = kets.swapaxes(1, 2) * kets.conj()

    def run() -> qsat2.GroundState:
        h = qsat2.Hamiltonian(n + 1)
        h.add_bonds(pairs, stack)
        return qsat2.ground_state(h)

    return Job(run, lambda ground: annihilates(ground, pairs, kets))


def dimerised_ring(n: int, scratch: Path, in_two_calls: bool = False) -> Job:
    pairs, couplings = ring_pairs(n), 2 - np.arange(n) % 2

    def run() -> qsat2.GroundState:
        h = qsat2.Hamiltonian(n)
        if in_two_calls:
            h.add_bonds(pairs[::2], "-4/5 XX - 1/5 YY")
            h.add_bonds(pairs[1::2], "-2/5 XX - 1/10 YY")
        else:
            h.add_bonds(pairs, "-2/5 XX - 1/10 YY", couplings)
        h.add_fields(range(n), "-3/5 Z")
        return qsat2.ground_state(h)

    def check(ground: qsat2.GroundState) -> bool:
        diagonal = couplings[:, None] * [-0.4, -0.1, 0]
        return ground.energy == Fraction(-3 * n, 4) and reaches(ground, -0.75 * n, pairs, diagonal, -0.6)

    return Job(run, check)


def kink_chain(n: int, scratch: Path) -> Job:
    pairs, fields = chain_pairs(n), np.concatenate([[-0.75], np.zeros(n - 2), [0.75]])

    def run() -> qsat2.GroundState:
        h = qsat2.Hamiltonian(n)
        h.add_bonds(pairs, "-XX - YY - 5/4 ZZ")
        h.add_fields([0, n - 1], "Z", ["-3/4", "3/4"])
        return qsat2.ground_state(h)

    def check(ground: qsat2.GroundState) -> bool:
        exact = ground.energy == Fraction(-5 * (n - 1), 4)
        return exact and reaches(ground, -1.25 * (n - 1), pairs, [-1, -1, -1.25], fields)

    return Job(run, check)


def random_lattice(size: int, scratch: Path) -> Job:
    """Bonds of ranks 1 to 3 that annihilate a hidden product state, as Pauli strings with the fields merged."""
    (n, pairs), generator = lattice_pairs(size), np.random.default_rng(14)
    spins, kets = _unit_vectors(generator, n, 2), _unit_vectors(generator, len(pairs), 3, 4)
    hidden = np.einsum("ea,eb->eab", spins[pairs[:, 0]], spins[pairs[:, 1]]).reshape(-1, 1, 4)
    kets -= (hidden.conj() * kets).sum(axis=2, keepdims=True) * hidden
    kets[np.arange(3) > generator.integers(0, 3, (len(pairs), 1))] = 0
    parts = np.einsum("eki,abij,ekj->eab", kets.conj(), STRINGS, kets).real / 4
    fields = np.zeros((n, 3))
    np.add.at(fields, pairs, np.stack([parts[:, 1:, 0], parts[:, 0, 1:]], axis=1))

    def run() -> qsat2.GroundState:
        h = qsat2.Hamiltonian(n)
        h.add_bonds(pairs, "II", parts[:, 0, 0])
        for a, first in enumerate("XYZ", 1):
            h.add_fields(range(n), first, fields[:, a - 1])
            for b, second in enumerate("XYZ", 1):
                h.add_bonds(pairs, first + second, parts[:, a, b])
        return qsat2.ground_state(h)

    return Job(run, lambda ground: annihilates(ground, pairs, kets))


def random_field_ising(size: int, scratch: Path) -> Job:
    n, pairs = lattice_pairs(size)
    fields = np.random.default_rng(15).integers(-4, 5, n)

    def run() -> qsat2.GroundState:
        h = qsat2.Hamiltonian(n)
        h.add_bonds(pairs, "-ZZ")
        h.add_fields(range(n), "Z", fields)
        return qsat2.ground_state(h)

    return Job(
        run, lambda ground: ground.exact and reaches(ground, _by_a_cut(pairs, fields), pairs, [0, 0, -1], fields)
    )


def _by_a_cut(pairs: Any, fields: Any) -> float:
    """The ground energy of a ferromagnet with couplings of 1, from SciPy's maximum flow."""
    from scipy.sparse import csgraph, csr_array

    n = len(fields)
    terminals = np.where(fields > 0, [np.full(n, n), np.arange(n)], [np.arange(n), np.full(n, n + 1)])
    arcs = np.hstack([pairs.T, pairs.T[::-1], terminals]).astype(np.int32)
    capacities = np.append(np.ones(2 * len(pairs)), np.abs(fields)).astype(np.int32)
    flow = csgraph.maximum_flow(csr_array((capacities, tuple(arcs)), (n + 2, n + 2)), n, n + 1)
    return float(2 * flow.flow_value - len(pairs) - np.abs(fields).sum())


ROWS = {
    "heisenberg": Row("Heisenberg ring of 10^6, random float couplings", random_ferromagnet, target=10, repeats=3),
    "xxz-exact": Row(
        "XXZ ring of 10^5, all integer couplings different, exact",
        exact_ferromagnet,
        MILLION // 10,
        target=10,
        repeats=3,
    ),
    "projectors": Row("chain of 10^6 different projectors, as a stack", projector_chain, target=50, repeats=1),
    "dimerised": Row("dimerised XY ring of 10^6 in its factorising field, exact", dimerised_ring, target=25, repeats=3),
    "dimerised-calls": Row(
        "the same, with a call for each kind of bond",
        partial(dimerised_ring, in_two_calls=True),
        peer="dimerised",
        target=1.3,
        repeats=3,
    ),
    "ising": Row(
        "Ising model on 300 x 300 spins in random integer fields, exact",
        random_field_ising,
        90_000,
        target=10,
        repeats=3,
    ),
    "kink": Row("kink chain of 10^5 with its two end fields, exact", kink_chain, MILLION // 10, target=100, repeats=3),
    "heisenberg-file": Row(
        "disordered Heisenberg ring of 10^5, from a file", ferromagnet_file, MILLION // 10, target=15, repeats=3
    ),
    "random-bonds": Row(
        "30 x 30 lattice of random bonds, with merged fields", random_lattice, 900, target=60, growth=False, repeats=1
    ),
}
