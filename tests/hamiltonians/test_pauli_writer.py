"""What is written is read back exactly, and labels reach the answers."""

import re
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import qsat2
from operator_sums import fewer, labelled, matrix, sums
from spins import dense_sum, held_matrix

NUMBERS = [3, Fraction(-2, 7), "1 + sqrt(2)", "cos(2*pi/7)", sympy.cbrt(2), 0.1, -1e-30, "0.3", 0]


def read_back(model, folder):
    model.write(path := folder / "h.txt.gz")
    return qsat2.Hamiltonian.read(path)


@fewer
@given(sums(labelled), st.lists(st.sampled_from(NUMBERS), min_size=8, max_size=8))
def test_round_trip(tmp_path_factory, terms, numbers):
    h = qsat2.Hamiltonian.from_paulis([string for string, _ in terms], numbers[: len(terms)])
    stored = read_back(h, tmp_path_factory.getbasetemp())
    assert sorted(stored.to_text().splitlines()) == sorted(h.to_text().splitlines()) and repr(stored) == repr(h)
    assert matrix(stored) == pytest.approx(held_matrix(h)) and stored.num_qubits == h.num_qubits


def test_matrices_stacks_and_free_spins(tmp_path):
    h, stack = qsat2.Hamiltonian(5), np.random.default_rng(0).normal(size=(2, 4, 8)).view(complex)
    h.add_bonds([(2, 1), (1, 3)], stack + stack.conj().swapaxes(1, 2), [0.1, 3])
    h.add((3, 1), [[1, 0, 0, "sqrt(2)*i"], [0, 2, 0, 0], [0, 0, 0, 0], ["-sqrt(2)*i", 0, 0, 5]])
    stored = read_back(h, tmp_path)
    assert stored.num_qubits == 5 and matrix(stored) == pytest.approx(held_matrix(h), abs=1e-14)


def test_floats_keep_every_digit(tmp_path):
    h = qsat2.Hamiltonian(2)
    h.add_bonds([(0, 1)] * 3, "ZZ", [0.1, 0.2, -0.3])
    stored = read_back(h, tmp_path)
    assert qsat2.ground_state(stored).degeneracy() == 4
    assert qsat2.ground_state(stored, "rational").energy == -(Fraction(0.1) + Fraction(0.2) - Fraction(0.3))


@pytest.mark.parametrize(("terms", "size"), [({}, 0), ({}, 3), ({"Z0": 0.0}, 2), ({"": 2}, 0), ({"": 0.5}, 1)])
def test_models_with_next_to_nothing(terms, size, tmp_path):
    h = qsat2.Hamiltonian.from_operator(terms, size)
    assert repr(stored := read_back(h, tmp_path)) == repr(h) and np.array_equal(matrix(stored), matrix(h))


def test_the_whole_matrix_is_real_if_it_can_be_and_has_a_limit():
    whole = qsat2.Hamiltonian.from_operator({"XX": 1, "YY": 1, "ZI": 2}).to_scipy()
    assert whole.dtype == float and whole.nnz == 6
    assert np.array_equal(whole.toarray(), dense_sum({"XX": 1, "YY": 1, "ZI": 2}))
    with pytest.raises(qsat2.LimitError, match="limit is 20"):
        qsat2.Hamiltonian(21).to_scipy()


def test_labels_in_files_answers_and_pictures(cli, tmp_path):
    labels = ["left\n3 Z0 # ", "$\\frac", ("é", "\u2028\x1b")]
    h = qsat2.Hamiltonian.from_paulis([[(label, "Z")] for label in labels], [1, -1, 1])
    h.write(path := tmp_path / "h.txt")
    stored = qsat2.Hamiltonian.read(path)
    assert stored.labels == tuple(map(str, labels)) and np.array_equal(matrix(stored), matrix(h))
    for flags in (), ("--all",), ("--only", "0,1"):
        assert "  qubit 'left\\n3 Z0 # ': |1>\n  qubit $\\frac: |0>\n" in cli("ground", path, *flags)[1]
    assert re.search(r"_\{\\text\{.left", qsat2.ground_state(h)._repr_latex_())
    figure = qsat2.draw([(((label, "Z"),), 1) for label in labels], tmp_path / "h.png")
    assert "$\\frac" in [text.get_text() for text in figure.axes[0].texts]


@pytest.mark.parametrize(("dtype", "digits"), [(np.float16, 3), (np.float32, 7)])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_narrow_type_of_float_is_remembered(tmp_path, dtype, digits, newline):
    h, ring = qsat2.Hamiltonian(4), [(q, (q + 1) % 4) for q in range(4)]
    h.add_bonds(ring, "-0.9 XX - 0.35 YY")
    h.add_fields(range(4), "Z", -2 * 0.315**0.5)
    narrow = qsat2.Hamiltonian.from_operator(h.to_scipy().toarray().astype(dtype))
    (path := tmp_path / "h.txt").write_text(narrow.to_text(), newline=newline)
    back = qsat2.Hamiltonian.read(path)
    assert back.to_text() == narrow.to_text()
    assert f"only about {digits} digits" in " ".join(qsat2.ground_state(back).notes)
