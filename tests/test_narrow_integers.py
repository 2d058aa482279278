"""Every answer is the same where NumPy's default integer has 32 bits."""

from pathlib import Path

import numpy as np
import pytest

import qsat2
from narrow_integers import narrow_default
from qsat2.studies.generators import CHAINS, FAMILIES

EXAMPLES = Path(__file__).parents[1] / "examples"
# The product of two numbers of qubits can be beyond 32 bits.
MANY = 70_000


def alike(answers):
    with narrow_default():
        narrow = answers()
    assert narrow == answers()


def test_the_simulation_narrows_only_what_has_no_stated_width():
    with narrow_default() as narrow:
        defaults = narrow.full(1, -1), narrow.arange(2), narrow.array([1]), narrow.zeros(1, int), narrow.cumsum([True])
        stated = narrow.zeros(1, np.int64), narrow.flatnonzero([1]), narrow.cumsum(np.ones(1, np.int64))
        assert qsat2.studies.generators.np is narrow
    assert [array.itemsize for array in (*defaults, *stated)] == [4] * 5 + [8] * 3


@pytest.mark.parametrize("family", FAMILIES)
def test_instances_and_results_through_files(family):
    def answers():
        text = qsat2.generate(family, 300, None if family in CHAINS else 0.6, seed=3).to_text()
        instance = qsat2.parse(text)
        stored = qsat2.solve(instance).to_json()
        qsat2.verify(instance, qsat2.Result.from_json(stored))
        return text, stored, qsat2.count(instance)

    alike(answers)


@pytest.mark.parametrize(("family", "density"), [("classical", 0.9), ("classical", 2), ("integer", 0.3)])
def test_many_qubits(family, density):
    def answers():
        instance = qsat2.generate(family, MANY, density)
        qsat2.verify(instance, result := qsat2.solve(instance))
        return instance.to_text(), result.status, result.core

    alike(answers)


@pytest.mark.parametrize("name", ["kink_chain.txt", "kitaev_chain.csv", "rydberg_blockade.txt", "xy_ring.txt"])
@pytest.mark.parametrize("sharing", ["best", "even"])
def test_ground_states(name, sharing):
    def answers():
        h = qsat2.Hamiltonian.read(EXAMPLES / name)
        qsat2.verify(h, ground := qsat2.ground_state(h, sharing=sharing))
        return ground.to_json(), ground.frustration_free and ground.degeneracy()

    alike(answers)


def test_a_long_chain_in_a_field():
    h = qsat2.Hamiltonian(MANY)
    with narrow_default():
        h.add_bonds(np.c_[: MANY - 1, 1:MANY].astype(np.int32), "-XX - YY - ZZ")
        h.add_fields(np.arange(MANY, dtype=np.int32), "Z", np.arange(MANY, dtype=np.int32) % 2 + 1)
        qsat2.verify(h, ground := qsat2.ground_state(h))
    assert float(ground.energy) == pytest.approx(1 - 2.5 * MANY)
