"""The text of many numbers at once.

A text is a column of *cells*, each a word that holds four ASCII characters, where NUL stands for no character. So all
texts have one length, digits are looked up four at a time, and joining is stacking. NULs are dropped at the end.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from qsat2.graphs.buffers import Bools, Floats, Longs
from qsat2.numbers.notation.decimals import LEAST_EXPONENT, shortest_digits

# Text `k` is `cells[:, k]`.
Cells: TypeAlias = NDArray[np.uint32]

_GROUP = 10**4
# A fraction is held in limbs that can be multiplied by 10^8 within a word.
_LIMB_BITS, _MOST_LIMBS = 36, 4
_REPR_CELLS = 7
# From this power of ten down, `repr` writes an exponent.
_SCIENTIFIC = -5


def cells_of(texts: Sequence[str], height: int | None = None) -> Cells:
    height = height or (max(map(len, texts)) + 3) // 4
    return np.array(texts, f"S{4 * height}").view(np.uint32).reshape(-1, height).T


def joined(pieces: Sequence[Cells | str]) -> str:
    """The first text of each piece, then the second of each, and so on. A string stands for itself each time."""
    columns = [cells_of([piece]) if isinstance(piece, str) else piece for piece in pieces]
    count = max(cells.shape[1] for cells in columns)
    stacked, row = np.empty((sum(map(len, columns)), count), np.uint32), 0
    for cells in columns:
        stacked[row : row + len(cells)] = cells
        row += len(cells)
    return stacked.T.tobytes().translate(None, b"\0").decode()


@cache
def _groups() -> tuple[Cells, Cells]:
    """Each four digits, and then the same without zeros in front; and likewise without zeros behind."""
    digits = (np.arange(_GROUP)[:, None] // [1000, 100, 10, 1] % 10).astype(np.uint8)
    full, nonzero = digits + ord("0"), digits > 0
    front, behind = np.logical_or.accumulate(nonzero, 1), np.logical_or.accumulate(nonzero[:, ::-1], 1)[:, ::-1]
    leading, trailing = (np.vstack([full, full * kept]).view(np.uint32).ravel() for kept in (front, behind))
    return leading, trailing


def _whole_cells(values: Longs) -> Cells:
    """For integers that are not negative."""
    cells = np.empty(((len(str(values.max(initial=0))) + 3) // 4, len(values)), np.uint32)
    rest = values
    for row in cells[::-1]:
        higher = rest // _GROUP
        _groups()[0].take(rest - _GROUP * (higher - (higher == 0)), out=row, mode="clip")
        rest = higher
    cells[-1, values == 0] = cells_of(["0"])[0]
    return cells


def _fraction_cells(groups: list[Longs], out: Cells) -> Bools:
    """Digits after a point, four in each group, without zeros at the end. Returns where there are none."""
    blank = np.ones(out.shape[1], bool)
    for group, row in zip(groups[::-1], out[::-1], strict=True):
        _groups()[1].take(group + np.multiply(blank, _GROUP, dtype=group.dtype), out=row, mode="clip")
        blank &= group == 0
    return blank


def _split(eight_digits: Longs) -> list[Longs]:
    narrow = eight_digits.astype(np.int32)
    upper = narrow // _GROUP
    return [upper, narrow - upper * _GROUP]  # type: ignore[list-item, unused-ignore]


def exact_cells(sizes: Floats) -> tuple[Cells, list[str]]:
    """Every digit of doubles that are not negative. Very long ones are "%s" in the cells, and are listed beside them.

    A double has as many decimal places as binary ones. Multiplying its fraction by 10^8 carries out eight of them.
    """
    whole = np.floor(sizes)
    rest, limbs = sizes - whole, list[Longs]()
    while len(limbs) < _MOST_LIMBS and (not limbs or rest.any()):
        rest *= 2.0**_LIMB_BITS
        limbs.append(rest.astype(np.int64))
        rest -= limbs[-1]
    long = np.flatnonzero((rest > 0) | (whole >= 2.0**63))
    whole[long] = 0
    groups: list[Longs] = []
    while limbs:
        carry: Longs | int = 0
        for limb in limbs[::-1]:
            limb *= 10**8
            limb += carry
            carry = limb >> _LIMB_BITS
            limb &= 2**_LIMB_BITS - 1
        groups += _split(np.asarray(carry))
        while limbs and not limbs[-1].any():
            limbs.pop()
    before = _whole_cells(whole.astype(np.int64))
    cells = np.empty((len(before) + 1 + len(groups), len(sizes)), np.uint32)
    cells[: len(before)] = before
    cells[len(before)] = np.where(_fraction_cells(groups, cells[len(before) + 1 :]), *cells_of([".0", "."])[0])
    cells[:, long] = cells_of(["%s"], len(cells))
    return cells, [f"{x:.{max(x.as_integer_ratio()[1].bit_length() - 1, 1)}f}" for x in sizes[long].tolist()]


@cache
def _repr_ends() -> tuple[Cells, Cells]:
    """What stands before and after the last sixteen digits, for each power of ten from 1 down."""
    heads = [
        f"{digit}{'.' * more}" if power <= _SCIENTIFIC else f"0.{digit:0{-power}}" if power else f"{digit}.0"
        for power in range(0, _SCIENTIFIC - 1, -1)
        for digit in range(10)
        for more in (1, 0)
    ]
    tails = [f"e{power:03}" * (power <= _SCIENTIFIC) for power in range(0, LEAST_EXPONENT - 1, -1)]
    return np.ascontiguousarray(cells_of(heads, 2)), cells_of(tails)[0]


def repr_cells(sizes: Floats) -> Cells:
    """`repr` of doubles that are not negative. It is quick for those up to 1, as amplitudes are."""
    digits, powers, certain = shortest_digits(sizes)
    upper = digits // 10**8
    first = upper // 10**8
    cells, (heads, tails) = np.empty((_REPR_CELLS, len(sizes)), np.uint32), _repr_ends()
    blank = _fraction_cells([*_split(upper - first * 10**8), *_split(digits - upper * 10**8)], cells[2:-1])
    cells[:2] = heads.take(20 * np.minimum(-powers, -_SCIENTIFIC) + 2 * first + blank, axis=1, mode="clip")
    cells[-1] = tails.take(-powers, mode="clip")
    if (others := np.flatnonzero(~certain)).size:
        cells[:, others] = cells_of(list(map(repr, sizes[others].tolist())), _REPR_CELLS)
    return cells
