"""Brute force in doubles. It shares no code with qsat2, not even the parser."""

import cmath
import json
import re
from functools import cache
from pathlib import Path

import numpy as np
import sympy
from sympy.parsing.sympy_parser import convert_xor, parse_expr, standard_transformations

DATA = Path(__file__).parents[1] / "data"
CASES = [json.loads(line) for line in (DATA / "small.jsonl").read_text().splitlines()]


@cache
def _expression(text):
    # Only the tests' own text comes here.
    return parse_expr(text, {"i": sympy.I}, (*standard_transformations, convert_xor), evaluate=False)


@cache
def number(text, root=None):
    return complex(_expression(text.strip()).evalf(30, subs={"w": root} if root else None))


def _root(definition):
    polynomial, near = definition.split(":")[1].split("near")
    roots = np.roots([complex(c) for c in sympy.Poly(_expression(polynomial.strip()).doit()).all_coeffs()])
    return complex(min(roots, key=lambda root: abs(root - number(near))))


def read(text):
    """The number of qubits, and (qubits, verb, vectors) for each constraint of a plain .qsat text."""
    n, root, constraints = 0, None, []
    for line in filter(None, (re.sub("#.*", "", line).strip() for line in text.splitlines())):
        verb, *words = line.split(":")[0].split()
        if verb == "qubits":
            n = int(words[0])
        elif verb == "field":
            root = _root(line)
        else:
            vectors = [[number(entry, root) for entry in row.split(",")] for row in line.split(":")[1].split(";")]
            constraints.append((tuple(map(int, words)), verb, np.array(vectors)))
    return max([n, *(q + 1 for qubits, _, _ in constraints for q in qubits)]), constraints


def bras(verb, vectors):
    """Orthonormal rows that annihilate exactly the allowed states."""
    _, values, rows = np.linalg.svd(vectors.conj() if verb == "forbid" else vectors)
    rank = int((values > 1e-9 * values[0]).sum())
    return rows[rank:].conj() if verb == "allow" else rows[:rank]


def _applied(n, qubits, rows, states):
    """The rows applied to each column of `states`."""
    tensor = np.moveaxis(states.reshape((2,) * n + (-1,)), qubits, range(len(qubits)))
    return (rows @ tensor.reshape(2 ** len(qubits), -1)).reshape(-1, states.shape[1])


def dimension(n, constraints):
    return kernel(n, constraints).shape[1]


def kernel(n, constraints):
    """An orthonormal basis of the solutions, as columns."""
    basis = np.eye(2**n, dtype=complex)
    for qubits, verb, vectors in constraints:
        image = _applied(n, qubits, bras(verb, vectors), basis)
        if len(image):
            _, values, rows = np.linalg.svd(image, full_matrices=len(image) < basis.shape[1])
            assert not ((values > 1e-10) & (values < 1e-7)).any(), "the oracle has no clear gap"
            basis = basis @ rows[int((values > 1e-8).sum()) :].conj().T
        if not basis.shape[1]:
            break
    return basis


def dense(n, factors):
    """The vector of (qubits, amplitudes) factors, with qubit 0 on the left."""
    operands = [part for qubits, a in factors for part in (np.reshape(a, (2,) * len(qubits)), list(qubits))]
    return np.einsum(*operands, list(range(n))).ravel()


def residual(n, constraints, vector):
    images = (_applied(n, qubits, bras(verb, v), vector.reshape(2**n, -1)) for qubits, verb, v in constraints)
    return max(map(np.linalg.norm, images), default=0.0)


def check(n, constraints, result, expected_dimension):
    """Assert that the verdict is right, and so is the state or the core."""
    assert result.status == ("sat" if expected_dimension else "unsat")
    if result.status == "unsat":
        assert dimension(n, [constraints[index] for index in result.core]) == 0
        return
    factors = [(factor.qubits, factor.to_numpy()) for factor in result.state]
    assert sorted(qubit for qubits, _ in factors for qubit in qubits) == list(range(n))
    assert all(abs(np.linalg.det(a.reshape(2, 2))) > 1e-9 for qubits, a in factors if len(qubits) == 2)
    vector = dense(n, factors)
    assert cmath.isclose(np.linalg.norm(vector), 1, abs_tol=1e-12)
    assert residual(n, constraints, vector) < 1e-8
