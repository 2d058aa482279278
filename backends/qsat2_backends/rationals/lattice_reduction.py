"""Short integer relations, by the lattice reduction of Lenstra, Lenstra and Lovász (LLL).

Each vector, with a heavy weight, is set beside a row of the identity. A short vector of that lattice must make the
heavy part vanish, and its other part then says how.
"""

from collections.abc import Sequence


def integer_relation(vectors: Sequence[Sequence[int]]) -> list[int] | None:
    """Small weights, not all zero, with which the vectors add up to zero."""
    from flint import fmpz_mat

    count, shift = len(vectors), max(int(a).bit_length() for vector in vectors for a in vector) + len(vectors)
    rows = [[int(j == k) for j in range(count)] + [int(a) << shift for a in vector] for k, vector in enumerate(vectors)]
    shortest = list(map(int, fmpz_mat(rows).lll().tolist()[0]))
    return None if any(shortest[count:]) else shortest[:count]
