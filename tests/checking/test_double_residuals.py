"""The compiled check in doubles confirms just what has a small residual, by NumPy's own arithmetic."""

import numpy as np
import pytest

import qsat2
from qsat2.checking.double_residuals import confirmed_in_doubles
from qsat2.checking.residuals import check_residuals
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import table_of
from qsat2_backends import ComplexBackend

PAIRS = np.array([[0, 1], [2, 1], [3, 0], [1, 3]])
CLASSES = np.array([2, 0, 3, 1])


def planted(seed, residual, scale=1.0):
    """An embedding and unit states, of which one constraint leaves this residual."""
    generator = np.random.default_rng(seed)
    states, kets = (generator.standard_normal((4, width)).view(complex) for width in (4, 8))
    states /= np.linalg.norm(states, axis=1, keepdims=True)
    products = np.einsum("ka,kb->kab", *states[CLASSES[PAIRS.T]]).reshape(4, 4)
    kets -= products * np.einsum("ka,ka->k", products.conj(), kets)[:, None]
    kets /= np.linalg.norm(kets, axis=1, keepdims=True)
    kets[seed % 4] += residual * 1j**seed * products[seed % 4]
    instance = qsat2.Instance.from_arrays(4, PAIRS, kets * scale)
    return Embedding(table_of(instance), ComplexBackend(), 1e-9), tuple(states.T)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**-520, 2.0**-300, 1.0, 2.0**53, 2.0**300, 2.0**520, 2.0**1000])
def test_the_tolerance_holds_for_kets_of_any_size(seed, scale):
    embedding, states = planted(seed, 0.99e-9, scale)
    assert confirmed_in_doubles(embedding, CLASSES, states, 1e-9, 1e-9) == (2.0**-300 <= scale <= 2.0**300)
    check_residuals(embedding, embedding.field, CLASSES, states, {})
    embedding, states = planted(seed, 1.01e-9, scale)
    with pytest.raises(qsat2.VerificationError, match=f"1.0e-09 on constraint {seed}"):
        check_residuals(embedding, embedding.field, CLASSES, states, {})


@pytest.mark.parametrize("factor", [0, 1 - 1e-8, 1 + 1e-8, np.nan])
def test_a_state_without_unit_norm_is_not_confirmed(factor):
    embedding, states = planted(0, 0)
    assert not confirmed_in_doubles(embedding, CLASSES, tuple(c * [1, 1, 1, factor] for c in states), 1e-9, 1e-9)


@pytest.mark.parametrize("classes", [[2, 0, 3], [2, 0, 3, 4], [2, 0, -1, 1]])
def test_a_qubit_without_a_state_is_not_confirmed(classes):
    embedding, states = planted(0, 0)
    assert not confirmed_in_doubles(embedding, np.array(classes), states, 1e-9, 1e-9)
