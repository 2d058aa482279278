"""Instances in doubles that hide a Gaussian random product state."""

import numpy as np

import qsat2


def lattice(rows, columns=None):
    grid = np.arange(rows * (columns or rows)).reshape(rows, -1)
    return np.concatenate([np.column_stack([g[:, :-1].ravel(), g[:, 1:].ravel()]) for g in (grid, grid.T)])


def random_graph(generator, n, density):
    first = generator.integers(0, n, round(density * n))
    return np.column_stack([first, (first + generator.integers(1, n, len(first))) % n])


def gaussian(generator, shape, real):
    return generator.normal(size=shape) + (0 if real else 1j * generator.normal(size=shape))


def hidden_states(generator, n, real):
    states = gaussian(generator, (n, 2), real)
    return states / np.linalg.norm(states, axis=1, keepdims=True)


def kets_avoiding(generator, states, pairs):
    """A random ket for each pair, orthogonal to the pair's hidden state."""
    hidden = np.einsum("ma,mb->mab", *states[pairs.T]).reshape(-1, 4)
    kets = gaussian(generator, hidden.shape, np.isrealobj(states))
    return kets - hidden * (hidden.conj() * kets).sum(axis=1, keepdims=True)


def with_matrices(generator, states, pairs, ranks):
    """Each bond is a positive matrix of the given rank, with the hidden state in its kernel."""
    instance = qsat2.Instance(len(states))
    kets = np.stack([kets_avoiding(generator, states, pairs) for _ in range(3)], axis=2)
    matrices = [k[:, :rank] @ k[:, :rank].conj().T for k, rank in zip(kets, ranks, strict=True)]
    for pair, matrix in zip(pairs.tolist(), matrices, strict=True):
        instance.add_projector(tuple(pair), matrix)
    return instance, np.array(matrices)


def planted_lattice(generator, rows, columns, real):
    pairs = lattice(rows, columns)
    return pairs, kets_avoiding(generator, hidden_states(generator, rows * columns, real), pairs)
