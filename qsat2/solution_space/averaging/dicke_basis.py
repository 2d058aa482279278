"""The overlaps of a cluster's Dicke states, and a Pauli string's elements between them, in balls.

Dicke state number i is the sum of all products with i turned spins. Between numbers i and j, either matrix has the
coefficient of s^i t^j in a product with a factor for each qubit.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from qsat2.solution_space.averaging.gram_inverse import Balls, as_balls

if TYPE_CHECKING:
    from flint import acb, acb_mat, acb_poly, arb

    from qsat2.graphs.buffers import Complexes
    from qsat2.runtime.deadline import Deadline
    from qsat2.solution_space.enumeration.spanning_tree import Tree


def dicke_matrices(
    tree: Tree, paulis: Mapping[int, Complexes], deadline: Deadline, disturbance: float, bits: int
) -> tuple[Balls, Balls]:
    """`paulis` are by position. Each entry of a transfer matrix is first changed by about the share `disturbance`."""
    import flint

    noise = disturbance * np.random.default_rng(0).normal(size=(len(tree.exact), 4, 2)) @ [1, 1j]
    steps = [
        flint.acb_mat(2, 2, [a + a * error for a, error in zip(as_balls(tree.field, matrix, bits), row, strict=True)])
        for matrix, row in zip(tree.exact, noise.tolist(), strict=True)
    ]
    frames = [flint.acb_mat([[1, 0], [0, 1]])]
    for parent, kind in zip(tree.parents[1:].tolist(), tree.kinds[1:].tolist(), strict=True):
        frames.append(steps[kind] * frames[parent])
    frames = _aligned(frames)

    def times(rows: list[acb_poly], position: int, operator: acb_mat | int = 1) -> list[acb_poly]:
        deadline.check()
        (a, b), (c, d) = (frames[position].conjugate().transpose() * operator * frames[position]).tolist()
        kept, turned, nothing = flint.acb_poly([a, b]), flint.acb_poly([c, d]), [flint.acb_poly([])]
        return [same * kept + lower * turned for same, lower in zip(rows + nothing, nothing + rows, strict=True)]

    overlaps = [flint.acb_poly([1])]
    for position in range(len(tree)):
        if position not in paulis:
            overlaps = times(overlaps, position)
    elements = overlaps
    for position, pauli in paulis.items():
        overlaps, elements = times(overlaps, position), times(elements, position, flint.acb_mat(pauli.tolist()))
    first, second = (np.array([[row[j] for j in range(len(rows))] for row in rows]) for rows in (overlaps, elements))
    return first, second


def _aligned(frames: list[acb_mat]) -> list[acb_mat]:
    """The frames in a basis that is orthogonal in the two that differ most.

    Any basis gives the same mean. In this one a chain needs bits in proportion to its length, not to its square.
    """
    import flint

    def most_contracting() -> list[list[acb]]:
        def contraction(frame: acb_mat) -> arb:
            return (max(abs(a).mid() for a in frame.entries()) ** 2 / abs(frame.det().mid())).mid()

        return list(max(frames, key=contraction).mid().tolist())

    (a, b), (c, d) = most_contracting()
    basis = flint.acb_mat([[d, -b], [-c, a]])
    frames = [frame * basis for frame in frames]
    a, b = max(most_contracting(), key=lambda row: (abs(row[0]) + abs(row[1])).mid())
    basis = flint.acb_mat([[a.conjugate(), b], [b.conjugate(), -a]])
    return [frame * basis for frame in frames]
