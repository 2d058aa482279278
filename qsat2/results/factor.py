"""One tensor factor of a state."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from qsat2.evaluation.simplify import THOROUGH, simplified
from qsat2.field import Root
from qsat2.graphs.buffers import Complexes
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.parser import parse_entry

if TYPE_CHECKING:
    import sympy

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
    """The state of one qubit, or of an entangled pair. `state[q]` gives one.

    Its amplitudes have unit norm. They are those of |0> and |1>, or for a pair of |00>, |01>, |10> and |11>.

    Attributes:
        qubits: Its one or two qubits. The first is on the left in |01>.

    Example:
        >>> factor = qsat2.solve(qsat2.parse("allow 0 : 3, sqrt(3)")).state[0]
        >>> factor
        <Factor (0,): sqrt(3)/2 |0> + 1/2 |1>>
        >>> factor.to_sympy()
        [sqrt(3)/2, 1/2]
    """

    __slots__ = ("_amplitudes", "qubits")

    def __init__(self, qubits: tuple[int, ...], amplitudes: Amplitudes) -> None:
        self.qubits = qubits
        self._amplitudes = amplitudes

    @property
    def amplitudes(self) -> list[str]:
        """The amplitudes in the grammar of entries, as a result file holds them: not simplified."""
        return list(self._amplitudes.texts)

    @isolated
    def to_sympy(self) -> list[sympy.Expr]:
        """The amplitudes for SymPy.

        Returns:
            Exact numbers, simplified where that is cheap, or Floats if the result is approximate. SymPy computes with
            integers of any length, but prints those above 4,300 digits only after `sys.set_int_max_str_digits(0)`.
            `amplitudes` has no such limit.
        """
        from qsat2.conversion.symbolic import to_sympy

        texts, roots = self._amplitudes.texts, self._amplitudes.roots
        if (entries := simplified(texts, roots, THOROUGH)) is not None:
            return list(map(to_sympy, entries))
        parsed = [parse_entry(text, roots) for text in texts]
        return [
            to_sympy(entry).evalf(max(17, len(text) // 3)) if decimal else to_sympy(entry)
            for (entry, decimal), text in zip(parsed, texts, strict=True)
        ]

    def to_numpy(self) -> Complexes:
        """The amplitudes in doubles.

        Returns:
            An array of two or four complex numbers.
        """
        return np.array(self._amplitudes.floats, np.complex128)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Factor) and self.qubits == other.qubits and self.amplitudes == other.amplitudes

    def __hash__(self) -> int:
        return hash(self.qubits)

    def __repr__(self) -> str:
        from qsat2.display.ket_text import factor_text

        return f"<Factor {self.qubits}: {factor_text(self)}>"

    def _repr_latex_(self) -> str:
        from qsat2.display.latex import factor_latex

        return f"${factor_latex(self)}$"


def amplitudes_of(factor: Factor) -> Amplitudes:
    """Equal factors give the very same object, so work on it can be shared."""
    return factor._amplitudes  # noqa: SLF001
