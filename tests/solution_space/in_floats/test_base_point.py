"""A ring whose two solutions are far apart on some qubits, and closer than the rounding on others."""

from contextlib import suppress

import numpy as np
import pytest

import qsat2
import samples


def pinched_ring(half, ratio, shift):
    """One solution is all |0>, which sets the last qubit free. Its tooth is where the other solution is far away."""
    kets = [[0, 1, -ratio, 0]] * half + [[0, 1, -2, 1]] + [[0, ratio, -1, 0]] * half
    n = len(kets)
    constraints = [(((q + shift) % n, (q + 1 + shift) % n), "forbid", np.array([kets[q]], float)) for q in range(n)]
    return n + 1, [*constraints, (((half + shift) % n, n), "forbid", np.array([[0, 0, 0, 1.0]]))]


@pytest.mark.parametrize("half", [4, 7, 10])
def test_close_eigenvectors_are_not_taken_for_a_double_root(half):
    for shift in range(0, 2 * half + 1, 3):
        n, constraints = pinched_ring(half, 10, shift)
        assert qsat2.count(samples.build(n, constraints), "rational") == 3
        with suppress(qsat2.UndecidedError):
            assert qsat2.count(samples.build(n, samples.rotated(n, constraints, np.random.default_rng(0)))) == 3


def test_a_ring_is_counted_wherever_its_numbering_starts():
    for shift in range(15):
        n, constraints = pinched_ring(7, 4, shift)
        assert qsat2.count(samples.build(n, samples.rotated(n, constraints, np.random.default_rng(0)))) == 3
