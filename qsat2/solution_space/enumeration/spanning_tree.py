"""The spanning tree of a cluster, with its transfer matrices in doubles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import gmpy2
import numpy as np

from qsat2.graphs.buffers import Complexes
from qsat2.numbers.wide_floats import context, unit_vector
from qsat2.solver.core import linear
from qsat2.solver.core.lazy.walk_matrix import arc_forms
from qsat2.solver.floats.rounded_columns import orthogonal
from qsat2.solver.readout.doubles import unit_rows

if TYPE_CHECKING:
    from qsat2.evaluation.arithmetic import Arithmetic
    from qsat2.field import Vector
    from qsat2.solution_space.reduction.clusters import Clusters, Seed


def rounded_unit(field: Arithmetic, vector: Vector) -> list[complex]:
    return [complex(a) for a in unit_vector([field.to_mpc(a, 64) for a in vector])]


class Tree:
    """Position `p` holds `qubits[p]`. After the seed's, each is reached from `parents[p]` through `exact[kinds[p]]`.

    `matrices` has the same transfer matrices in doubles of unit norm.
    """

    def __init__(self, clusters: Clusters, seed: Seed) -> None:
        reaction, states = clusters.grow(seed), clusters.states
        self.field = field = states.problem.field
        self.qubits, self.parents, arcs = (
            np.array(cells[: reaction.size]) for cells in (reaction.qubit, reaction.parent, reaction.arc)
        )
        distinct, kinds = np.unique(arcs[1:], return_inverse=True)
        self.kinds = np.append(0, kinds)
        columns = linear.transfer_matrix(field.arrays, arc_forms(states.problem, distinct))
        self.exact = field.arrays.to_vectors(columns)
        self.matrices = unit_rows(field, columns).reshape(-1, 2, 2)

    def __len__(self) -> int:
        return len(self.qubits)

    def log_determinants(self) -> Complexes:
        """Doubles would lose a small determinant to cancellation, or to underflow."""
        field, rounding = self.field, context(64)

        def ratio(matrix: Vector) -> gmpy2.mpc:
            size = rounding.fsum([rounding.norm(field.to_mpc(a, 64)) for a in matrix])
            return rounding.div(field.to_mpc(linear.determinant(field, matrix), 64), size)

        return np.array([complex(rounding.log(ratio(matrix))) for matrix in self.exact])

    def log_slopes(self, rows: Complexes) -> Complexes:
        """How far each state of a product solution turns towards its orthogonal, when the seed's turns by 1.

        Args:
            rows: A unit state for each position.
        """
        matrices, determinants = self.matrices[self.kinds[1:]], self.log_determinants()[self.kinds[1:]]
        near, far = rows[self.parents[1:]], rows[1:]
        along, across = (
            np.einsum("pa,pab,pb->p", y.conj(), matrices, x)
            for x, y in ((near, far), (orthogonal(near), orthogonal(far)))
        )
        # The step is across / along, and their product is the determinant. The larger is the more accurate.
        larger = np.abs(along) >= np.abs(across)
        steps = np.where(larger, 1, -1) * (determinants - 2 * np.log(np.where(larger, along, across)))
        slopes = [0j]
        for parent, step in zip(self.parents[1:].tolist(), steps.tolist(), strict=True):
            slope = slopes[parent] + step
            slopes.append(complex(slope.real, slope.imag % (2 * np.pi)))
        return np.array(slopes)
