"""One tensor factor of a state."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from qsat2.field import Root
from qsat2.numbers.ambient import isolated
from qsat2.numbers.parser import parse_entry

_Value = TypeVar("_Value")


@isolated
def _worked_out(compute: Callable[[], _Value]) -> _Value:
    return compute()


class Amplitudes:
    """A unit vector as exact text and as doubles. Each is worked out when first wanted; equal factors share one."""

    __slots__ = ("_floats", "_texts", "roots")

    def __init__(
        self,
        texts: Sequence[str] | Callable[[], Sequence[str]],
        floats: Sequence[complex] | Callable[[], Sequence[complex]],
        roots: Mapping[str, Root],
    ) -> None:
        self._texts, self._floats, self.roots = texts, floats, roots

    @property
    def texts(self) -> Sequence[str]:
        if callable(self._texts):
            self._texts = _worked_out(self._texts)
        return self._texts

    @property
    def floats(self) -> Sequence[complex]:
        if callable(self._floats):
            self._floats = _worked_out(self._floats)
        return self._floats


class Factor:
    """The state of one qubit, or of an entangled pair."""

    __slots__ = ("_amplitudes", "qubits")

    def __init__(self, qubits: tuple[int, ...], amplitudes: Amplitudes) -> None:
        self.qubits = qubits
        self._amplitudes = amplitudes

    @property
    def amplitudes(self) -> list[str]:
        """The amplitudes in the grammar of `.qsat` entries, of unit norm."""
        return list(self._amplitudes.texts)

    def to_sympy(self) -> list[Any]:
        """The amplitudes as SymPy numbers, of unit norm. They are Floats if the result is approximate."""
        from qsat2.numbers.symbolic import to_sympy

        parsed = [parse_entry(text, self._amplitudes.roots) for text in self._amplitudes.texts]
        return [
            to_sympy(entry).evalf(max(17, len(text) // 3)) if decimal else to_sympy(entry)
            for (entry, decimal), text in zip(parsed, self._amplitudes.texts, strict=True)
        ]

    def to_numpy(self) -> NDArray[np.complex128]:
        return np.array(self._amplitudes.floats, np.complex128)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Factor) and self.qubits == other.qubits and self.amplitudes == other.amplitudes

    def __hash__(self) -> int:
        return hash(self.qubits)

    def __repr__(self) -> str:
        from qsat2.display.kets import factor_text

        return f"<Factor {self.qubits}: {factor_text(self)}>"

    def _repr_latex_(self) -> str:
        from qsat2.display.latex import factor_latex

        return f"${factor_latex(self)}$"


def amplitudes_of(factor: Factor) -> Amplitudes:
    """Equal factors give the very same object, so work on it can be shared."""
    return factor._amplitudes
