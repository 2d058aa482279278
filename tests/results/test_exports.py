"""States for other libraries."""

import sys

import pytest
import sympy

import qsat2

I2, X, Y, Z = (
    sympy.Matrix(m) for m in ([[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -sympy.I], [sympy.I, 0]], [[1, 0], [0, -1]])
)
XX, YY, ZZ, ZI, IZ = (sympy.kronecker_product(a, b) for a, b in ((X, X), (Y, Y), (Z, Z), (Z, I2), (I2, Z)))


@pytest.mark.parametrize(("module", "method"), [("qiskit", "to_qiskit"), ("qutip", "to_qutip")])
def test_a_missing_extra_gives_its_command(monkeypatch, module, method):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(qsat2.MissingExtraError, match=rf'pip install ".\[{module}\]"'):
        getattr(qsat2.solve(qsat2.Instance(1)).state, method)()
