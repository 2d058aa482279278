"""NumPy's objects as settings that they only seem to fit."""

import numpy as np
import pytest

import qsat2

RING = qsat2.generate("ferromagnet", 4, graph="ring")
ARRAYS = [np.array(["solveq", "bravyi"]), np.array(["solveq"]), np.array("solveq"), np.array([1, 2]), np.array(3)]


@pytest.mark.parametrize("span", [np.timedelta64(3, "s"), np.timedelta64(3, "ns")], ids=str)
def test_a_span_of_time_is_no_number(span, tmp_path):
    for call in (
        lambda: qsat2.count(RING, time_limit=span),
        lambda: qsat2.generate("haar", 4, 1, seed=span),
        lambda: qsat2.sweep("haar", [4], [1], 2, seed=span, out=tmp_path / "table.csv"),
        lambda: qsat2.sweep("haar", [4], [1], span, out=tmp_path / "table.csv"),
    ):
        with pytest.raises(qsat2.InputError, match="must be"):
            call()


@pytest.mark.parametrize("array", ARRAYS, ids=repr)
@pytest.mark.parametrize("setting", ["algorithm", "observers", "backend"])
def test_an_array_is_no_name(setting, array, tmp_path):
    with pytest.raises(qsat2.InputError, match=setting[:-1]):
        qsat2.solve(RING, **{setting: array})
    with pytest.raises(qsat2.InputError, match=setting[:-1]):
        qsat2.sweep("haar", [4], [1], 2, out=tmp_path / "table.csv", **{setting: array})


def test_an_array_of_names_is_a_list_of_observers():
    assert qsat2.solve(RING, observers=np.array(["counter", "counter"])).status == "sat"
