"""Seeded families of instances."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from qsat2.conversion.convert import is_whole
from qsat2.errors import InputError
from qsat2.graphs.buffers import Bools, Indices, Longs
from qsat2.instances.instance import Instance
from qsat2.instances.qubits import checked_size
from qsat2.numbers.isolation import isolated
from qsat2.studies.interaction_graphs import GraphLike, graph_edges

# NumPy promises that RandomState's methods never change their output, so a seed names one instance for good.
Random = np.random.RandomState
_LARGEST_ENTRY = 9


def _integers(random: Random, count: int, width: int, usable: Callable[[Longs], Bools]) -> Longs:
    rows = np.empty((count, width), np.int64)
    missing = np.arange(count)
    while len(missing):
        rows[missing] = random.randint(-_LARGEST_ENTRY, _LARGEST_ENTRY + 1, (len(missing), width), np.int64)
        missing = missing[~usable(rows[missing])]
    return rows


def _states(random: Random, count: int) -> Longs:
    return _integers(random, count, 2, lambda rows: np.count_nonzero(rows, axis=1) > 0)


def _outer(x: Longs, y: Longs) -> Longs:
    return (x[:, :, None] * y[:, None, :]).reshape(-1, 4)


def _entangled(kets: Longs) -> Bools:
    a, b, c, d = kets.T
    return np.asarray(a * d != b * c)


def _haar(n: int, pairs: Indices, random: Random) -> Instance:
    return Instance.from_arrays(n, pairs, random.standard_normal((len(pairs), 8)).view(complex))


def _integer(n: int, pairs: Indices, random: Random) -> Instance:
    return Instance.from_arrays(n, pairs, _integers(random, len(pairs), 4, _entangled))


def _product(n: int, pairs: Indices, random: Random) -> Instance:
    return Instance.from_arrays(n, pairs, _outer(_states(random, len(pairs)), _states(random, len(pairs))))


def _classical(n: int, pairs: Indices, random: Random) -> Instance:
    return Instance.from_cnf((pairs + 1) * (2 * random.randint(0, 2, pairs.shape, np.int64) - 1), n)


def _planted(n: int, pairs: Indices, random: Random) -> Instance:
    orthogonal = _states(random, n)
    kets = np.zeros((len(pairs), 4), np.int64)
    while len(missing := np.flatnonzero(~kets.any(axis=1))):
        x, y = orthogonal[pairs[missing].T]
        kets[missing] = _outer(x, _states(random, len(missing))) + _outer(_states(random, len(missing)), y)
    return Instance.from_arrays(n, pairs, kets)


def _ferromagnet(n: int, pairs: Indices, random: Random) -> Instance:
    return Instance.from_arrays(n, pairs, [0, 1, -1, 0])


_ON_GRAPHS = {
    "haar": _haar,
    "integer": _integer,
    "product": _product,
    "classical": _classical,
    "planted": _planted,
    "ferromagnet": _ferromagnet,
}
CHAINS = ("binary-chain", "multiplication-chain")
FAMILIES = (*_ON_GRAPHS, *CHAINS)


@isolated
def generate(
    family: str, qubits: int | None = None, density: float | None = None, seed: int = 0, graph: GraphLike = "random"
) -> Instance:
    """A random instance of a family, always the same for the same arguments.

    Args:
        family: "haar", "integer", "product", "classical", "planted", "ferromagnet", "binary-chain" or
            "multiplication-chain". docs/studies.md describes them.
        qubits: How many there are. A graph that is given as edges needs no number.
        density: Constraints per qubit on the random graph; 0.5 unless given.
        seed: A whole number of at least 0.
        graph: Which pairs get a constraint: "random", "chain", "ring", "lattice", or edges in a list, an array,
            a pandas frame, a file or a NetworkX graph.

    Returns:
        An instance with one constraint on each edge.

    Raises:
        InputError: The arguments do not fit together, or the edges cannot be read.
        LimitError: There would be too many qubits or constraints.

    Example:
        >>> qsat2.count(qsat2.generate("ferromagnet", graph=[(0, 1), (1, 2)]))
        4
    """
    if not isinstance(family, str) or family not in FAMILIES:
        raise InputError(f"unknown family {family!r}; choose from {', '.join(FAMILIES)}")
    if not is_whole(seed) or int(seed) < 0:
        raise InputError(f"the seed must be a whole number of at least 0, not {seed!r}")
    random = Random(np.random.PCG64(int(seed)))
    if family not in CHAINS:
        return _ON_GRAPHS[family](*graph_edges(graph, qubits, density, random), random)
    if density is not None or not (isinstance(graph, str) and graph in ("random", "chain")):
        raise InputError(f"the {family} has a graph of its own, so it takes no graph or density")
    count = 1 + CHAINS.index(family)
    bits, left_over = divmod(checked_size(qubits) - count, count)
    if bits < 1 or left_over:
        raise InputError(f"the {family} needs {'an even number of ' * (count - 1)}at least {2 * count} qubits")
    digits = random.randint(0, 2, (count, bits), np.int64)
    digits[:, [0, -1]] = 1
    return _chain(digits)


def lower_bound_chain(m: int, n: int | None = None) -> Instance:
    """The chains of de Beaudrap and Gharibian's lower bounds, whose solutions hold long numbers.

    Args:
        m: A positive integer of b bits.
        n: Another, for the chain that multiplies the two.

    Returns:
        An instance whose last qubit must be |0> + m|1>, or with `n`, m|0> + (2^b + m*n)|1>.

    Raises:
        InputError: A number is not a positive integer.

    Example:
        >>> qsat2.solve(qsat2.lower_bound_chain(11)).state[4].amplitudes
        ['1/sqrt(122)', '11/sqrt(122)']
    """
    values = [m] if n is None else [m, n]
    if not all(is_whole(value) and value > 0 for value in values):
        raise InputError("the chain's numbers must be positive integers")
    bits = max(int(value).bit_length() for value in values)
    checked_size(len(values) * (bits + 1))
    spelled = [format(int(value), f"0{bits}b").encode() for value in values]
    return _chain(np.array([np.frombuffer(text, np.uint8) - ord("0") for text in spelled], np.int64))


def _chain(digits: Longs) -> Instance:
    """Each link doubles the second amplitude and adds a digit times the first. Between numbers, the two swap."""
    links = [np.column_stack([-row, np.tile([1, -2, 0], (len(row), 1))]) for row in digits]
    kets = np.concatenate([links[0], [[-1, 0, 0, 1]], links[1]]) if len(links) == 2 else links[0]
    starts = np.append(np.arange(len(kets)), 0)
    # A second constraint on the first pair leaves only |0> for the first qubit.
    kets = np.concatenate([kets, [[0, 0, -digits[0, 0], 1]]])
    return Instance.from_arrays(len(starts), np.column_stack([starts, starts + 1]), kets)
