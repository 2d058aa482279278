"""Building instances in Python."""

import numpy as np
import pytest
import sympy

import oracle
import qsat2


def ratio(factor):
    up, down = factor.to_sympy()
    return sympy.simplify(down / up)


def test_conventions():
    instance = qsat2.Instance(3)
    instance.allow((2, 0), sympy.Matrix([0, 3, 4 * sympy.I, 0]))
    instance.forbid([1], np.array([[1], [sympy.I]]))
    state = qsat2.solve(instance).state
    assert [factor.qubits for factor in state] == [(0, 2), (1,)] and state[2] == state[0] and len(state) == 2
    assert ratio(state[1]) == -sympy.I
    expected = oracle.dense(3, [((2, 0), [0, 0.6, 0.8j, 0]), ((1,), [0.5**0.5, -(0.5**0.5) * 1j])])
    assert abs(np.vdot(expected, state.to_numpy())) == pytest.approx(1)
    assert sympy.simplify(sum(abs(a) ** 2 for a in state[0].to_sympy())) == 1
    with pytest.raises(IndexError):
        state[3]


def test_arrays_then_calls_then_subsets():
    instance = qsat2.Instance.from_arrays(4, [[0, 1], [1, 2]], np.array([[0, 1, -1, 0], [0, 2, -1, 0]], np.int8))
    instance.allow(0, [1, 1])
    instance.add_projector((3, 2), np.diag([1, 1, 1, 0]))
    assert len(instance) == 4 and qsat2.solve(instance).core == [0, 1, 2, 3]
    part = instance.subset([2, 1, 0])
    assert part.num_qubits == 4 and ratio(qsat2.solve(part).state[2]) == sympy.Rational(1, 2)
    assert qsat2.count(instance.subset([])) == 16


@pytest.mark.parametrize(
    "kets", [[0, 2**70, -1, 0], [0, 2**63, -1, 0], np.array([0, 2**62, -1, 0]), [0, "2^70", -1, 0]]
)
def test_large_integers_in_arrays_stay_exact(kets):
    instance = qsat2.Instance.from_arrays(2, [(0, 1)], kets)
    instance.allow(1, [1, 1])
    result = qsat2.solve(instance)
    assert result.exact and ratio(result.state[0]) in (2**70, 2**63, 2**62)


def test_the_instance_keeps_no_reference_to_its_input():
    pairs, kets = np.array([[0, 1]], np.int32), np.array([[1, 0, 0, 0]])
    instance = qsat2.Instance.from_arrays(2, pairs, kets)
    text = instance.to_text()
    pairs[:], kets[:] = 0, 7
    assert instance.to_text() == text


def test_a_named_root_in_python():
    instance = qsat2.Instance(1)
    instance.define_root("z", "z^2 + z + 1", 1j)
    instance.allow(0, [1, "z"])
    assert sympy.expand(ratio(qsat2.solve(instance).state[0]) - (sympy.sqrt(-3) - 1) / 2) == 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda i: i.forbid((0, 3), [1, 0, 0, 0]), "constraint 0: qubit 3 is out of range"),
        (lambda i: i.forbid((0.0, 1), [1, 0, 0, 0]), "must be an integer"),
        (lambda i: i.forbid(0, [1, float("nan")]), "NaN"),
        (lambda i: i.forbid(0, [1, sympy.pi]), "not algebraic"),
        (lambda i: i.forbid(0, [1, sympy.Symbol("x")]), "not a number"),
        (lambda i: i.forbid(0, [1, None]), "not a number"),
        (lambda i: i.forbid(0, 1, 0), "sequence of numbers"),
        (lambda i: i.forbid((0, 1), np.eye(2)), "not a number"),
        (lambda i: i.add_projector(0, [[0, 1], [0, 0]]), "Hermitian"),
        (lambda i: i.subset([0]), "out of range"),
        (lambda i: i.from_arrays(3, [[0, 1], [2, 2]], [1, 0, 0, 0]), "constraint 1: qubit 2 is repeated"),
        (lambda i: i.from_arrays(3, [[0, 1], [1, 2]], [[1, 0, 0, 0], [0] * 4]), "constraint 1: a ket is zero"),
        (lambda i: i.from_arrays(3, [[0, 1]], [[1, 0, np.inf, 0]]), "constraint 0: NaN"),
        (lambda i: i.from_arrays(3, [[0, 1]], [1, 0]), "shape"),
        (lambda i: i.from_arrays(3, [[0.5, 1]], [1, 0, 0, 0]), "integers"),
        (lambda i: i.from_cnf([[1, 2], [1, 2, 3]]), "clause 1: it has 3 literals"),
        (lambda i: i.from_cnf([[1, 0]]), "clause 0: 0 is not a literal"),
        (lambda i: i.from_cnf([[1.5, 2]]), "list of integers"),
        (lambda i: qsat2.Instance(-1), "negative"),
        (lambda i: qsat2.solve(i, "quaternion"), "unknown backend 'quaternion'; choose from auto"),
        (lambda i: qsat2.solve(i, "rational:fast=1"), "backend 'rational:fast=1'"),
        (lambda i: qsat2.solve(i, algorithm="dpll"), "unknown algorithm"),
        (lambda i: qsat2.solve(i, observers=[3]), "an observer is"),
        (lambda i: qsat2.solve(i, tolerance=float("nan")), "tolerance"),
        (lambda i: qsat2.solve("file.qsat"), "expected an Instance"),
    ],
)
def test_bad_calls(call, cause):
    instance = qsat2.Instance(3)
    with pytest.raises(qsat2.InputError, match=cause):
        call(instance)
    assert len(instance) == 0


def test_matrices_of_fractions_are_semidefinite_as_their_eigenvalues_say():
    rng = np.random.default_rng(0)
    for _ in range(60):
        kets = rng.integers(-1, 2, (4, 4, 2)) @ [1, 1j]
        matrix = kets.T * rng.choice([-1, 0, 0, 0, 1, 1, 2], 4) @ kets.conj()
        rows, instance = [[f"{a.real:.0f}/3 + {a.imag:.0f}/3*i" for a in row] for row in matrix], qsat2.Instance(2)
        if np.linalg.eigvalsh(matrix)[0] > -1e-9:
            instance.add_projector((0, 1), rows)
        else:
            with pytest.raises(qsat2.InputError, match="negative eigenvalue"):
                instance.add_projector((0, 1), rows)
