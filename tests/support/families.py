"""Large instances that are made to hurt, as (instance, whether it is satisfiable)."""

import numpy as np

import qsat2


def implication_chain(n, flip_signs=False, reverse=False):
    clauses = [[-k, k + 1] for k in range(1, n - 2)] + [[2 - n, n - 1], [2 - n, 1 - n], [1, n], [1, -n]]
    clauses = np.array(clauses) * (-1 if flip_signs else 1)
    if reverse:
        clauses = (np.sign(clauses) * (n + 1 - np.abs(clauses)))[::-1, ::-1]
    return qsat2.Instance.from_cnf(clauses), False


def hub(n):
    """Every spoke's first case wakes the hub, which fails only after its whole rim."""
    centre, spokes = n, np.arange(1, n // 2)
    rim = np.arange(n // 2, n - 1)
    into = np.column_stack([spokes, np.full(len(spokes), centre)])
    out = np.column_stack([np.full(len(rim), -centre), rim])
    escapes = np.column_stack([-spokes, spokes + n])
    clauses = np.concatenate([escapes, out, [[-centre, n - 1], [-centre, 1 - n]], into])
    return qsat2.Instance.from_cnf(clauses), True


def short_winners(n):
    """Each of many small choices has a side that runs down one long chain, to a conflict."""
    choices, chain = np.arange(1, n // 3), np.arange(2 * n // 3, n - 1)
    clauses = np.concatenate(
        [
            np.column_stack([choices, choices + n // 3]),
            np.column_stack([-chain, chain + 1]),
            np.column_stack([-choices[::-1], np.full(len(choices), chain[0])]),
            [[1 - n, n], [1 - n, -n]],
        ]
    )
    return qsat2.Instance.from_cnf(clauses), True


def entangled_kets(count, seed):
    kets = np.random.default_rng(seed).integers(-9, 10, (2 * count + 9, 4))
    return kets[kets[:, 0] * kets[:, 3] != kets[:, 1] * kets[:, 2]][:count]


def ring_pairs(n):
    return np.column_stack([np.arange(n), (np.arange(n) + 1) % n])


def comb(n, seed=0):
    """An entangled chain from a forced qubit, with a product constraint hanging from every link."""
    spine = np.arange(n)
    pairs = np.concatenate([ring_pairs(n)[:-1], np.column_stack([spine, spine + n])])
    instance = qsat2.Instance.from_arrays(
        2 * n, pairs, np.concatenate([entangled_kets(n - 1, seed), [[1, 0, 2, 0]] * n])
    )
    instance.forbid(0, [1, 3])
    return instance


def residual(pairs, kets, states):
    bras = np.conj(kets).reshape(-1, 2, 2) / np.linalg.norm(kets, axis=1)[:, None, None]
    return np.abs(np.einsum("mab,ma,mb->m", bras, states[pairs[:, 0]], states[pairs[:, 1]])).max()
