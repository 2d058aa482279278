"""Each kind of evidence, on a model that needs it."""

import numpy as np
import pytest

import qsat2
from qsat2 import limits
from qsat2.hamiltonians.decomposition.record import Balanced, Margin, Patches
from qsat2.hamiltonians.ground import justification_of
from spin_models import chain, model


@pytest.mark.parametrize(
    ("h", "kind"),
    [
        (model(5, chain(5), "XX + YY + ZZ", [1, 2, 3, 4]), Balanced),
        (model(5, chain(5), "XX + YY + ZZ", None, "sqrt(2) Z - sqrt(8)/2 Z", [1, 0, 2, 0, 0]), Balanced),
        (model(300, chain(300, True), "-ZZ", None, "X", 1), Balanced),
        (model(6, chain(6, True), "-ZZ + XI - IX", None, "X", 0.5), Balanced),
        (model(5, chain(5), "-ZZ", None, "X", 1), Patches),
        (model(3000, chain(3000), "-ZZ", None, "X", 1), Patches),
        # Only the whole ring is in conflict, and it is too long to diagonalise.
        (model(15, chain(15, True), "ZZ", None, "Z", [0.1] + [0] * 14), Margin),
    ],
)
@pytest.mark.usefixtures("without_flow")
def test_evidence(h, kind, monkeypatch):
    monkeypatch.setattr(limits, "SHARING_BONDS", 100)
    ground = qsat2.ground_state(h)
    assert ground.frustration_free is False and type(justification_of(ground).evidence) is kind
    qsat2.verify(h, ground)


@pytest.mark.parametrize(("error", "tolerance"), [(1e-15, 1e-9), (1e-11, 1e-9), (1e-7, 1e-4)])
def test_rounding_within_the_tolerance_is_no_frustration(error, tolerance):
    noise = 1 + error * np.random.default_rng(0).uniform(-1, 1, 8)
    h = model(
        8, chain(8, True), "-0.4 XX - 0.1 YY", [1, 2, 3, 1, 5, 1, 2, 2] * noise, "-0.2 Z", [3, 3, 5, 4, 6, 6, 3, 4]
    )
    assert qsat2.ground_state(h, tolerance=tolerance).frustration_free
