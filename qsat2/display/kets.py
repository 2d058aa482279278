"""States as short lines of text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qsat2.numbers.printer import grouped, sum_text
from qsat2.results.factor import Factor

LONGEST_AMPLITUDE = 70


def shortened(text: str, length: int = LONGEST_AMPLITUDE) -> str:
    """A text that fits on a line.

    Args:
        text: Any text.
        length: The most characters to keep.

    Returns:
        The text, or its start and end around "...".
    """
    return text if len(text) <= length else f"{text[: length // 2]}...{text[-length // 3 :]}"


def listing(items: Sequence[Any], most: int = 8) -> str:
    """A list that fits on a line.

    Args:
        items: What to list.
        most: How many are shown in full.

    Returns:
        The items between commas, or the first and last few with their number.
    """
    if len(items) <= most:
        return ", ".join(map(str, items))
    return f"{listing(items[: most - 3])}, ..., {listing(items[-2:])} ({len(items):,} in all)"


def basis_labels(count: int) -> list[str]:
    return [format(index, f"0{count // 2}b") for index in range(count)]


def ket_text(amplitudes: Sequence[str], shorten: bool = True) -> str:
    """A state of one or two qubits in Dirac notation.

    Args:
        amplitudes: Two or four texts, as events give them.
        shorten: Whether to cut long amplitudes short.

    Returns:
        Text such as "3 |0> - |1>".
    """
    terms = []
    for text, label in zip(amplitudes, basis_labels(len(amplitudes)), strict=True):
        if text not in ("0", "0.0"):
            coefficient = text[:-1] if text in ("1", "-1") else grouped(text) + " "
            terms.append(f"{shortened(coefficient) if shorten else coefficient}|{label}>")
    return sum_text(terms)


def rounded_texts(values: Sequence[complex]) -> list[str]:
    texts = []
    for value in values:
        real, imag = (part if abs(part) > 1e-13 * abs(value) else 0 for part in (value.real, value.imag))
        texts.append(sum_text([f"{real:.6g}"] * bool(real) + [f"{imag:.6g}*i"] * bool(imag)))
    return texts


def readable_amplitudes(factor: Factor) -> tuple[list[str], bool]:
    """The exact amplitudes if they are short, else six digits of each; and whether they are exact."""
    texts = factor.amplitudes
    if all(len(text) <= LONGEST_AMPLITUDE and "." not in text for text in texts):
        return texts, True
    return rounded_texts(factor.to_numpy().tolist()), False


def factor_text(factor: Factor) -> str:
    texts, exact = readable_amplitudes(factor)
    return "~ " * (not exact) + ket_text(texts, shorten=False)
