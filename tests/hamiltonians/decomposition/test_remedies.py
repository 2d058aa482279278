"""Each remedy of the search, on a model that loses its verdict, its exactness or its count without it."""

import json
import threading
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse import linalg

import qsat2
import spin_models as models
from qsat2 import limits
from qsat2.hamiltonians.decomposition import constants
from spin_models import chain, model

HARD = list(map(json.loads, Path(__file__).with_name("hard_models.jsonl").read_text().splitlines()))


def checked(h):
    qsat2.verify(h, ground := qsat2.ground_state(h))
    return ground


@pytest.mark.parametrize("case", HARD, ids=lambda case: case["needs"].replace(" ", "_"))
def test_hard_models(case):
    strings = {
        tuple((int(a[1:]), a[0]) for a in word.split()): Fraction(value) if isinstance(value, str) else value
        for word, value in case["terms"].items()
    }
    ground = checked(models.hamiltonian(case["qubits"], strings))
    levels = models.spectrum(case["qubits"], strings)
    rounding = 1e-12 * np.abs(levels).max()
    assert ground.frustration_free is case["free"]
    assert (levels[0] < float(ground.lower_bound) + rounding) == case["free"]
    if case["free"]:
        assert ground.exact == all(isinstance(value, Fraction) for value in strings.values())
    if case["degeneracy"]:
        assert ground.degeneracy() == case["degeneracy"] == (levels < levels[0] + rounding).sum()


@pytest.mark.usefixtures("without_flow")
def test_a_margin_that_includes_a_weak_bond():
    couplings = [1] * 7 + [Fraction(1, 200)] + [1] * 7
    ring = model(15, chain(15, True), "ZZ", couplings, "Z", [Fraction(1, 1000)] + [0] * 14)
    assert checked(ring).frustration_free is False


@pytest.mark.usefixtures("without_flow")
def test_a_patch_that_follows_the_conflict_past_side_branches():
    pairs = chain(7, True) + [(q % 7, q) for q in range(7, 21)]
    ring = model(21, pairs, "ZZ", [Fraction(1, 10**6)] + [1] * 20, "Z", [0] * 20 + [Fraction(1, 10**7)])
    assert checked(ring).frustration_free is False


def test_even_shares_of_misplaced_fields_need_no_programme(monkeypatch):
    monkeypatch.setattr(limits, "SHARING_BONDS", 0)
    ground = checked(model(5, chain(5), "-4 XX - YY - 4 ZI", None, "Z", [2, 0, 0, 0, -2]))
    assert (ground.energy, ground.degeneracy()) == (-20, 2)


def test_a_large_linear_system_is_solved_where_an_interrupt_can_leave_it(monkeypatch):
    threads, splu = set(), linalg.splu
    monkeypatch.setattr(linalg, "splu", lambda matrix: threads.add(threading.current_thread()) or splu(matrix))
    monkeypatch.setattr(constants, "INTERRUPTIBLE_UNKNOWNS", 0)
    assert checked(model(4, chain(4), "-XX - YY - 5/4 ZZ", None, "3/4 Z", [1, 0, 0, -1])).degeneracy() == 5
    assert threads and threading.main_thread() not in threads
