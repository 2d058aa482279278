"""The proved bounds on eigenvalues, against exact arithmetic and dense diagonalisation."""

import numpy as np
import pytest
import sympy

from qsat2.hamiltonians.bounds.certified_bounds import certified_lower_bounds, spectral_bound
from qsat2.hamiltonians.terms.sums_in_doubles import Doubles
from spins import string_matrix


@pytest.mark.parametrize("misled", [0, 1e-13, 0.5])
def test_a_floor_holds_even_from_a_wrong_estimate(misled):
    halves = np.random.default_rng(0).integers(-3, 4, (10, 4, 4))
    matrices = halves + halves.swapaxes(1, 2)
    estimates = np.linalg.eigvalsh(matrices)[:, 0]
    bounds = certified_lower_bounds(matrices.astype(float), estimates + misled)
    for matrix, lower_bound in zip(matrices, bounds, strict=True):
        assert (sympy.Matrix(matrix) - sympy.Rational(lower_bound) * sympy.eye(4)).is_positive_definite
    assert (estimates - bounds).max() < 1e-11 + 100 * misled


@pytest.mark.parametrize("seed", range(10))
def test_the_spectral_bound(seed):
    rng = np.random.default_rng(seed)
    n = 2 + seed % 3
    pairs, axes = np.column_stack(np.triu_indices(n, 1)), np.arange(3) <= seed % 2 * 2
    couplings = rng.normal(size=(len(pairs), 3, 3)) * np.outer(axes, axes)
    fields = rng.normal(size=(n, 3)) * axes * (seed % 5)
    matrix = sum(fields[q, a] * string_matrix(n, [(q, "XYZ"[a])]) for q, a in np.ndindex(n, 3))
    for e, a, b in np.ndindex(couplings.shape):
        matrix += couplings[e, a, b] * string_matrix(n, zip(pairs[e], ("XYZ"[a], "XYZ"[b]), strict=True))
    energy = np.linalg.eigvalsh(matrix)[0]
    assert spectral_bound(Doubles(pairs, couplings, fields)) <= energy
