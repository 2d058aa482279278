"""Files that were stored with a release still open."""

import json

import pytest

import oracle
import qsat2


@pytest.mark.parametrize("result", sorted((oracle.DATA / "format1").glob("*.json")), ids=lambda path: path.stem)
def test_stored_files_of_format_1(result):
    [source] = [path for path in result.parent.glob(f"{result.stem}.*") if path != result]
    instance, stored = qsat2.read(source), qsat2.Result.read(result)
    assert json.loads(stored.to_json()) == json.loads(result.read_text())
    assert qsat2.solve(instance).status == stored.status
    if stored.status != "unknown":
        qsat2.verify(instance, stored)


@pytest.mark.parametrize("path", sorted(oracle.DATA.glob("ground_format1*/*.json")), ids=lambda path: path.stem)
def test_stored_ground_states_of_format_1(path):
    hamiltonian, stored = qsat2.Hamiltonian.read(path.with_suffix(".txt")), qsat2.GroundState.read(path)
    qsat2.verify(hamiltonian, stored)
    assert json.loads(stored.to_json()) == json.loads(path.read_text())
    found = qsat2.ground_state(hamiltonian, sharing="even" if path.stem == "even" else "best")
    assert found.frustration_free == stored.frustration_free
    if stored.frustration_free:
        assert float(stored.energy) == pytest.approx(float(found.energy))
        assert stored.degeneracy() == found.degeneracy()


def test_a_file_name_is_not_taken_for_a_ground_state():
    with pytest.raises(qsat2.InputError, match=r"GroundState\.read opens a file"):
        qsat2.GroundState.from_json(str(oracle.DATA / "ground_format1" / "exact.json"))


def test_stored_files_with_parameters():
    folder = oracle.DATA / "parameters_format1"
    instance, stored = qsat2.read(folder / "pinned.qsat"), qsat2.Result.read(folder / "pinned.json")
    qsat2.verify(instance, stored)
    assert json.loads(stored.to_json()) == json.loads((folder / "pinned.json").read_text())
    # The singlet constraint makes (1, t) parallel to (t, 1).
    assert list(qsat2.scan(instance, "t", -3, 3).points) == [-1, 1]
    # The factorising field of the XY ring is 2 sqrt(Jx Jy).
    assert list(qsat2.scan(qsat2.Hamiltonian.read(folder / "xy_ring.txt"), "h", -3, 3).points) == [-1, 1]
