"""A proof of unsatisfiability. docs/proofs.md gives the format and the theorem behind it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from qsat2.graphs.buffers import Indices


class Proof:
    """Why an instance is unsatisfiable, in a form that `verify` replays.

    Its long lists are held as arrays, so a million steps cost nothing until they are read.

    Args:
        data: The proof as `to_dict` gives it.
    """

    def __init__(self, data: Any) -> None:
        self._data = data

    def to_dict(self) -> Any:
        """The proof as it stands in a result file.

        Returns:
            Dicts and lists, which docs/proofs.md describes.
        """
        return _mapped(self._data, np.ndarray.tolist)

    def constraints(self) -> list[int]:
        """What the proof rests on.

        Returns:
            The indices of the constraints that it cites, in rising order.
        """
        cited = np.concatenate([np.asarray(rows, np.int32).reshape(-1, 2)[:, 0] for rows in _row_lists(self._data)])
        return list(np.bincount(cited).nonzero()[0].tolist())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Proof) and bool(self.to_dict() == other.to_dict())

    def __repr__(self) -> str:
        return f"<Proof: {self._data.get('reason') if isinstance(self._data, dict) else 'malformed'}>"


def contents_of(proof: Proof) -> Any:
    """As `to_dict`, but with the long lists of a fresh proof still arrays."""
    return proof._data  # noqa: SLF001


def renumbered(proof: Proof, indices: Indices) -> Proof:
    """The solver's proof for a subset of an instance, as a proof for the whole."""
    return Proof(_mapped(contents_of(proof), lambda rows: np.column_stack([indices[rows[:, 0]], rows[:, 1]])))


def _row_lists(data: Any) -> Iterator[Any]:
    yield data["rows"]
    for conflict in data["conflicts"]:
        for path in conflict:
            yield path["premise"]
            yield path["steps"]


def _mapped(data: Any, change: Callable[[Indices], object]) -> Any:
    if isinstance(data, dict):
        return {key: _mapped(value, change) for key, value in data.items()}
    if isinstance(data, list):
        return [_mapped(value, change) for value in data]
    return change(data) if isinstance(data, np.ndarray) else data
