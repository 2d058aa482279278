"""The whole matrix of a small model, expanded in Pauli strings.

A string with X or Y on the bits of `flips` has its entries where row ^ column == flips, and their signs are the parity
of the column's bits under its Y and Z. So one Walsh-Hadamard transform of those entries gives all such coefficients.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Complex, Rational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qsat2 import Hamiltonian, InputError, LimitError
from qsat2_plugins.readers.multiplying import Term, from_terms

MOST_QUBITS = 20
# Beside the largest entry, this is what 32 roundings of doubles can leave.
_ROUNDING = 2.0**-47
# Long strings that each pass for rounding may together change an entry by this many times as much.
_TOGETHER = 16


def read(given: Any) -> Hamiltonian | None:
    packages = {str(base.__module__).partition(".")[0] for base in type(given).__mro__}
    if "qutip" in packages and hasattr(given, "full"):
        given = _from_qutip(given)
    elif "sympy" in packages and hasattr(given, "tolist"):
        given = np.array(given.tolist(), object)
    elif isinstance(given, list | tuple) and all(_is_row(row, len(given)) for row in given):
        given = np.array([list(row) for row in given], object)
    elif not (isinstance(given, np.ndarray) or ("scipy" in packages and hasattr(given, "tocoo"))):
        return None
    if len(given.shape) != 2 or given.shape[0] != given.shape[1] or given.dtype.kind not in "biufcO":
        return None
    size = given.shape[0]
    if size.bit_count() != 1:
        raise InputError(
            f"a matrix of {size:,} rows is not on qubits, which need a power of two: it may have a spin above 1/2, "
            "or be one symmetry sector of a model"
        )
    qubits = range(size.bit_length() - 1)
    terms, notes = expansion(given, qubits)
    return from_terms(terms, qubits, notes)


def _is_row(row: Any, size: int) -> bool:
    is_sequence = isinstance(row, list | tuple) or (isinstance(row, np.ndarray) and row.ndim == 1)
    return is_sequence and len(row) == size and all(map(_is_number, row))


def _is_number(value: object) -> bool:
    return isinstance(value, Complex | Decimal) or getattr(value, "is_commutative", None) is True


def _from_qutip(op: Any) -> Any:
    if op.type != "oper":
        raise InputError(f"a QuTiP {op.type} is not an operator")
    if op.dims[0] != op.dims[1] or max(op.dims[0]) > 2:
        raise InputError(
            f"this QuTiP operator has the dims {op.dims}, so it has a spin above 1/2, or an oscillator: "
            "if it is on qubits, give it a 2 for each in its dims"
        )
    return op.to("csr").data_as("csr_matrix")


def require_small(num_qubits: int) -> None:
    if num_qubits > MOST_QUBITS:
        raise LimitError(
            f"a whole matrix on {num_qubits} qubits is too large: the limit is {MOST_QUBITS}, so give its terms instead"
        )


def expansion(matrix: Any, labels: Sequence[Hashable]) -> tuple[list[Term], list[str]]:
    """The terms of a dense or sparse matrix whose first label is on the left, and a note of what was rounding."""
    require_small(len(labels))
    rows, columns, values = _entries(matrix)
    if values.dtype.kind in "fc":
        return _float_terms(rows, columns, values, labels)
    terms: list[Term] = []
    for flips, sums in _transforms(rows, columns, values, len(labels)):
        for signs in sorted(np.flatnonzero(sums).tolist(), key=lambda signs: (flips | signs).bit_count()):
            if value := _exact_coefficient(sums[signs], len(sums), (flips & signs).bit_count()):
                terms.append((_short_string(flips, signs, labels), value))
    return terms, []


def _entries(matrix: Any) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[Any]]:
    """Those that are not zero, as floats, or else in a type whose sums are exact."""
    if np.ma.is_masked(matrix):
        raise InputError("some entries are masked: fill them in")
    if hasattr(matrix, "tocoo"):
        sparse = matrix.tocoo()
        rows, columns, values = sparse.row, sparse.col, sparse.data
    else:
        dense = _from_objects(matrix) if matrix.dtype == object else np.asarray(matrix)
        rows, columns = np.nonzero(dense)
        values = dense[rows, columns]
    if values.dtype.kind in "biu":
        values = values.astype(np.int64 if np.abs(values.astype(float)).sum() < 2**62 else object)
    return rows.astype(np.int64), columns.astype(np.int64), values


def _from_objects(matrix: Any) -> NDArray[Any]:
    values = np.asarray(matrix).ravel().tolist()
    if stray := [value for value in values if not _is_number(value)]:
        raise InputError(f"the entry {repr(stray[0])[:60]} is not a number of Python, NumPy or SymPy")
    if all(isinstance(value, Rational) for value in values):
        values = [Fraction(int(value.numerator), int(value.denominator)) for value in values]
    else:
        import sympy

        formulas = [sympy.sympify(value, strict=True) for value in values]
        if any(a.has(sympy.Float) for a in formulas) and not any(a.free_symbols for a in formulas):
            return np.array(list(map(complex, values))).reshape(matrix.shape)
        values = formulas
    return np.array(values, object).reshape(matrix.shape)


def _transforms(
    rows: NDArray[np.int64], columns: NDArray[np.int64], values: NDArray[Any], num_qubits: int
) -> Iterator[tuple[int, NDArray[Any]]]:
    """Each `flips` that occurs, with fewer bits first, and the transform of its entries."""
    order = np.argsort(rows ^ columns, kind="stable")
    distinct, starts = np.unique((rows ^ columns)[order], return_index=True)
    groups = dict(zip(distinct.tolist(), np.split(order, starts[1:]), strict=False))
    for flips in sorted(groups, key=int.bit_count):
        sums = np.zeros(2**num_qubits, values.dtype)
        np.add.at(sums, columns[groups[flips]], values[groups[flips]])
        yield flips, _walsh_hadamard(sums)


def _walsh_hadamard(values: NDArray[Any]) -> NDArray[Any]:
    for _ in range(len(values).bit_length() - 1):
        values = np.concatenate([values[::2] + values[1::2], values[::2] - values[1::2]])
    return values


def _float_terms(
    rows: NDArray[np.int64], columns: NDArray[np.int64], values: NDArray[Any], labels: Sequence[Hashable]
) -> tuple[list[Term], list[str]]:
    if not np.isfinite(values).all():
        raise InputError("NaN and infinity are not allowed")
    # This zero says that the model is in floats, and of which precision.
    terms: list[Term] = [((), values.dtype.type(0))]
    # A narrow float's own rounding is judged later, with the tolerance, except where it would be an error now.
    slack = max(_ROUNDING, 2 * float(np.finfo(values.dtype).eps))
    scale = 2.0 ** (math.frexp(np.abs(values).max(initial=0))[1] - 1)
    wide = values.astype(np.result_type(values.dtype, float)) / scale
    dropped, room = 0.0, _TOGETHER * slack
    for flips, sums in _transforms(rows, columns, wide, len(labels)):
        sizes = np.abs(sums := sums / len(sums))
        dropped = max(dropped, sizes.max(initial=0, where=sizes <= _ROUNDING))
        for signs in sorted(np.flatnonzero(sizes > _ROUNDING).tolist(), key=lambda signs: (flips | signs).bit_count()):
            value = sums[signs] * (1, -1j, -1, 1j)[(flips & signs).bit_count() % 4]
            is_real = abs(value.imag) <= slack
            if sizes[signs] <= slack and (flips | signs).bit_count() > 2:
                dropped = max(dropped, sizes[signs])
            else:
                terms.append((_short_string(flips, signs, labels), (value.real if is_real else value) * scale))
        if sizes.sum(where=sizes <= slack) > room and (change := _long_part(flips, sums)) > room:
            raise InputError(
                f"the matrix has many small terms on 3 qubits or more, which add up to {change * scale:.1e} in one "
                "entry, and at most two are supported"
            )
    note = f"dropped as rounding: Pauli strings of up to {dropped * scale:.1e} in a whole matrix"
    return terms, [note] * bool(dropped)


def _long_part(flips: int, coefficients: NDArray[Any]) -> float:
    """The most that the strings on three or more qubits give to one entry.

    A change to a single entry is shared among 2^n strings, so each of them can look like rounding.
    """
    others = np.arange(len(coefficients), dtype=np.int32) | flips
    for _ in range(2):
        others &= others - 1
    return float(np.abs(_walsh_hadamard(np.where(others, coefficients, 0))).max())


def _exact_coefficient(total: Any, size: int, turns: int) -> Any:
    """`total / size`, times -i for each Y."""
    total = int(total) if isinstance(total, np.integer) else total
    if isinstance(total, int | Fraction) and turns % 2 == 0:
        return Fraction(total, size) * (-1) ** (turns // 2)
    import sympy

    value = sympy.expand((-sympy.I) ** turns * total / size)
    return 0 if value.equals(0) else value


def _short_string(flips: int, signs: int, labels: Sequence[Hashable]) -> tuple[tuple[Hashable, str], ...]:
    letters = ("IXZY"[(flips >> bit & 1) + 2 * (signs >> bit & 1)] for bit in reversed(range(len(labels))))
    string = tuple(factor for factor in zip(labels, letters, strict=True) if factor[1] != "I")
    if len(string) > 2:
        name = " ".join(f"{letter}{label if isinstance(label, int) else f'({label!r})'}" for label, letter in string)
        raise InputError(f"the matrix's term [{name}] acts on {len(string)} qubits, and at most two are supported")
    return string
