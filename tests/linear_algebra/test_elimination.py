"""Elimination in bulk chooses the rows that it chooses singly, and as many as FLINT's rank."""

import numpy as np
import pytest
from flint import fmpz_mat

import qsat2
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.linear_algebra.elimination import independent, independent_in_bulk
from qsat2.registry import resolve_backend


@pytest.mark.parametrize(("backend", "bits"), [("complex", 3), *(("rational", b) for b in (3, 15, 30, 32, 53, 61, 64))])
@pytest.mark.parametrize(("height", "width"), [(1, 2), (3, 2), (2, 4), (3, 4), (6, 4)])
def test_bases_in_bulk(backend, bits, height, width):
    f, generator = Arithmetic(resolve_backend(backend).field(qsat2.FieldRequest())), np.random.default_rng(bits)
    matrices = []
    for rank in generator.integers(0, 5, 40).tolist():
        spanning = generator.integers(-1, 2, (rank, width)).astype(object) * 2**bits
        spanning += generator.integers(-1, 2, (rank, width))
        matrices.append((generator.integers(-1, 2, (height, rank)).astype(object) @ spanning).tolist())
    rows = [[f.rescale(tuple(f.from_rational(a, 1) for a in row)) for row in matrix] for matrix in matrices]
    columns = f.arrays.to_columns([matrix[i] for i in range(height) for matrix in rows], width)
    for chosen, matrix, own in zip(independent_in_bulk(f.arrays, columns, height).T, matrices, rows, strict=True):
        basis = np.flatnonzero(chosen).tolist()
        assert len(basis) == fmpz_mat(matrix).rank() == fmpz_mat([matrix[i] for i in basis]).rank()
        assert basis == independent(f, own) or not f.exact
