"""Graphs with few, long cycles."""

import numpy as np

import families
import rounded


def subdivided(pairs, length):
    """Each edge becomes a path of this many."""
    pairs = np.asarray(pairs)
    inner = pairs.max() + 1 + np.arange(len(pairs) * (length - 1)).reshape(len(pairs), -1)
    paths = np.column_stack([pairs[:, 0], inner, pairs[:, 1]])
    return np.column_stack([paths[:, :-1].ravel(), paths[:, 1:].ravel()])


def chorded_ring(generator, n, chords):
    return np.concatenate([families.ring_pairs(n), generator.choice(n, (chords, 2), replace=False)])


SHAPES = {
    "ring": lambda generator, n: families.ring_pairs(n),
    "three chords": lambda generator, n: chorded_ring(generator, n, 3),
    "thirty chords": lambda generator, n: chorded_ring(generator, n, 30),
    "theta": lambda generator, n: subdivided([[0, 1]] * 3, n // 3),
    "coarse lattice": lambda generator, n: subdivided(rounded.lattice(4), n // 24),
    "fine lattice": lambda generator, n: subdivided(rounded.lattice(12), n // 264),
}


def planted_kets(generator, pairs, real, products=0.0):
    """This share of the kets are products, of which the hidden state meets one side."""
    states = rounded.hidden_states(generator, pairs.max() + 1, real)
    kets = rounded.kets_avoiding(generator, states, pairs)
    for edge in np.flatnonzero(generator.random(len(pairs)) < products):
        side, halves = generator.integers(2), rounded.gaussian(generator, (2, 2), real)
        halves[side] = states[pairs[edge, side], ::-1].conj() * [1, -1]
        kets[edge] = np.kron(*halves)
    return kets
