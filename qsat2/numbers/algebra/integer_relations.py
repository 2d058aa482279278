"""Integer relations among approximate numbers, by the lattice reduction of Lenstra, Lenstra and Lovász (LLL).

Each number, scaled to an integer, is set beside a row of the identity. In a short vector of that lattice the numbers
nearly cancel, and its other part says how. Chance gives such a vector too, so each caller asks whether it is shorter.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import SupportsInt


def short_relation(vectors: Sequence[Sequence[SupportsInt]], weight: int = 1) -> tuple[list[int], list[int]]:
    """Small coefficients, not all zero, and the small sum of the vectors with them.

    The size of a coefficient counts `weight` times as much as that of the sum.
    """
    from flint import fmpz_mat

    count = len(vectors)
    rows = [[weight * (j == k) for j in range(count)] + list(map(int, vector)) for k, vector in enumerate(vectors)]
    shortest = list(map(int, fmpz_mat(rows).lll().tolist()[0]))
    return [c // weight for c in shortest[:count]], shortest[count:]
