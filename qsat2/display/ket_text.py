"""States as short lines of text."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from qsat2.evaluation.simplify import QUICK, THOROUGH, simplified_texts
from qsat2.numbers.notation.printer import bracketed, sum_text
from qsat2.results.factor import Factor, amplitudes_of

LONGEST_AMPLITUDE = 70
_LONGEST_LABEL = 40


def shortened(text: str, length: int = LONGEST_AMPLITUDE) -> str:
    """Cut the middle out of a long text, such as a number of a million digits.

    Args:
        text: Any text.
        length: The longest text that is left whole.

    Returns:
        The text, or its start and its end with "..." between them.
    """
    return text if len(text) <= length else f"{text[: length // 2]}...{text[-length // 3 :]}"


def listing(items: Sequence[object], most: int = 8) -> str:
    """List items on one line.

    Args:
        items: Qubits or constraints, for example.
        most: How many are listed in full. At least 4.

    Returns:
        The items between commas. Of a longer list, the first few, the last two, and how many there are.

    Example:
        >>> from qsat2.reporting import listing
        >>> listing(range(1000))
        '0, 1, 2, 3, 4, ..., 998, 999 (1,000 in all)'
    """
    if len(items) <= most:
        return ", ".join(map(str, items))
    return f"{listing(items[: most - 3])}, ..., {listing(items[-2:])} ({len(items):,} in all)"


def qubit_names(qubits: Sequence[int], labels: Sequence[Hashable] | None) -> list[str]:
    """Their labels as short text that is harmless in a terminal, or else their numbers."""
    names = (str(qubit if labels is None else labels[qubit]) for qubit in qubits)
    return [shortened(name if name.isprintable() and name.strip() else repr(name), _LONGEST_LABEL) for name in names]


def basis_labels(count: int) -> list[str]:
    return [format(index, f"0{count // 2}b") for index in range(count)]


def ket_text(amplitudes: Sequence[str], shorten: bool = True) -> str:
    """Write a ket as qsat2 prints it.

    Args:
        amplitudes: The texts of two or four numbers, as events and `Factor.amplitudes` give them.
        shorten: Whether to cut the middle out of long numbers.

    Returns:
        A sum over the basis states whose amplitude is not "0".

    Example:
        >>> from qsat2.reporting import ket_text
        >>> ket_text(["0", "1", "-1/2", "0"])
        '|01> - 1/2 |10>'
    """
    terms = []
    for text, label in zip(amplitudes, basis_labels(len(amplitudes)), strict=True):
        if text not in ("0", "0.0"):
            coefficient = text[:-1] if text in ("1", "-1") else bracketed(text) + " "
            terms.append(f"{shortened(coefficient) if shorten else coefficient}|{label}>")
    return sum_text(terms)


def rounded_texts(values: Sequence[complex]) -> list[str]:
    texts = []
    for value in values:
        real, imag = (part if abs(part) > 1e-13 * abs(value) else 0 for part in (value.real, value.imag))
        texts.append(sum_text([f"{real:.6g}"] * bool(real) + [f"{imag:.6g}*i"] * bool(imag)))
    return texts


def exact_text(factor: Factor) -> str:
    """The whole ket, however long it is after simplifying."""
    return ket_text(simplified_texts(factor.amplitudes, amplitudes_of(factor).roots, THOROUGH), shorten=False)


def readable_amplitudes(factor: Factor) -> tuple[list[str], bool]:
    """The exact amplitudes if they are short, else six digits of each; and whether they are exact."""
    texts = simplified_texts(factor.amplitudes, amplitudes_of(factor).roots, QUICK)
    if all(len(text) <= LONGEST_AMPLITUDE and "." not in text for text in texts):
        return texts, True
    return rounded_texts(factor.to_numpy().tolist()), False


def factor_text(factor: Factor) -> str:
    texts, exact = readable_amplitudes(factor)
    return "~ " * (not exact) + ket_text(texts, shorten=False)
