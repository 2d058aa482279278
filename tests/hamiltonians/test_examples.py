"""Each model in examples/ has the energy and the degeneracy that its comment gives."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import qsat2
from spins import held_matrix

MODELS = sorted(path for path in (Path(__file__).parents[2] / "examples").iterdir() if path.suffix in (".txt", ".csv"))


@pytest.mark.parametrize("path", MODELS, ids=lambda path: path.stem)
def test_named_models(path):
    energy, degeneracy = map(Fraction, re.search(r"energy (\S+), with (\d+) ground", path.read_text()).groups())
    hamiltonian = qsat2.Hamiltonian.read(path)
    if hamiltonian.parameters:
        hamiltonian = hamiltonian.at(**dict(re.findall(r"At (\w+) = (\S+):", path.read_text())))
    excesses = np.linalg.eigvalsh(held_matrix(hamiltonian)) - float(energy)
    assert excesses[0] == pytest.approx(0, abs=1e-9) and (excesses < 1e-9).sum() == degeneracy
    bounds = qsat2.energy_bounds(hamiltonian)
    assert bounds.lower <= energy <= bounds.upper < bounds.lower + 1e-6
    assert qsat2.ground_state(hamiltonian).frustration_free == ("frustrated" not in path.read_text())
