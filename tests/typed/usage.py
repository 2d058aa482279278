"""A user's script. CI checks it with `mypy --strict` against the installed wheel, and runs it.

Each line in `mistakes` must be a type error: mypy reports an ignore that it did not need.
"""

from fractions import Fraction

import numpy as np

import qsat2
from qsat2_backends import RationalBackend
from qsat2_plugins import OperationCounter


def main() -> None:
    instance = qsat2.Instance.from_arrays(3, [(0, 1), (1, 2)], np.array([0, 1, -1, 0]))
    instance.forbid((2, 0), [2, 0, Fraction(0), "-1"])
    instance.add_projector(0, np.zeros((2, 2), int))
    counter = OperationCounter()
    result = qsat2.solve(instance, RationalBackend(), observers=[counter, "trace"])
    qsat2.verify(instance, result)
    assert result.state is not None
    amplitudes: list[str] = result.state[0].amplitudes
    dimension: int = qsat2.count(instance, "tower")
    assert len(amplitudes) == dimension == 2 and counter.total

    h = qsat2.Hamiltonian(2)
    h.add((0, 1), np.diag([1, -1, -1, 1]))
    h.add_bonds([(0, 1)], "ZZ", couplings=np.array([2]))
    ground = qsat2.ground_state(h, sharing="best", time_limit=60)
    qsat2.verify(h, ground)
    mean: float = ground.average("Z0 Z1")
    assert ground.degeneracy() == len(list(ground.states())) == 2
    assert qsat2.energy_bounds(h).lower <= round(3 * mean)


def mistakes(instance: qsat2.Instance) -> None:
    qsat2.solve(instance, backend=3)  # type: ignore[arg-type]
    qsat2.solve(instance, observers=[len])  # type: ignore[list-item]
    qsat2.solve("ring.qsat")  # type: ignore[arg-type]
    qsat2.ground_state(qsat2.Hamiltonian(2), time_limit="soon")  # type: ignore[arg-type]
    instance.forbid(0, [None, 1])  # type: ignore[list-item]
    instance.add_projector(0, 1.5)  # type: ignore[arg-type]
    qsat2.Instance.from_arrays(2, [0.5, 1.5], [0, 1, -1, 0])  # type: ignore[list-item]


if __name__ == "__main__":
    main()
