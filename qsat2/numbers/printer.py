"""Entries as text that the parser reads back to the same value."""

import re
from collections.abc import Iterable
from typing import Any

import gmpy2
from gmpy2 import mpq, mpz

from qsat2.field import Entry, Root
from qsat2.numbers.expression import Gaussian, Node

_SIGN_OR_BRACKET = re.compile(r"[()]|(?<=[^eE(])[-+]|(?<=[^0-9.][eE])[-+]")


def format_entry(entry: Entry, decimal: bool = False) -> str:
    """With `decimal`, fractions are written with a point and every digit that their value has."""
    if type(entry) is mpq:
        return _decimal(entry) if decimal else str(entry)
    if type(entry) is Root:
        return entry.name
    if type(entry) is Gaussian:
        imaginary = times(format_entry(entry.imag, decimal), "i")
        return sum_text([format_entry(entry.real, decimal), imaginary] if entry.real else [imaginary])
    if entry.operation == "sum":
        return sum_text(format_entry(term, decimal) for term in entry.operands)
    if entry.operation == "sqrt":
        return f"sqrt({format_entry(entry.operands[0], decimal)})"
    return _product(entry.operands if entry.operation == "product" else [entry], decimal)


def sum_text(terms: Iterable[str]) -> str:
    """A sum, written without "+ -".

    Args:
        terms: The text of each term.

    Returns:
        Text such as "1 - sqrt(2)", or "0" if there is no term.
    """
    first, *rest = list(terms) or ["0"]
    return first + "".join(f" - {term[1:]}" if term.startswith("-") else f" + {term}" for term in rest)


def times(coefficient: str, factor: str) -> str:
    """A product, written without a coefficient of 1.

    Args:
        coefficient: Any text. It is put in brackets if it is a sum.
        factor: Text that is not a sum.

    Returns:
        Text such as "(1 + i)*sqrt(2)" or "-sqrt(2)".
    """
    if coefficient in ("1", "-1"):
        return coefficient[:-1] + factor
    return f"{grouped(coefficient)}*{factor}"


def grouped(text: str) -> str:
    """The text, in brackets if it is a sum."""
    depth = 0
    for mark in _SIGN_OR_BRACKET.findall(text) if "+" in text or "-" in text[1:] else ():
        if mark in "()":
            depth += 1 if mark == "(" else -1
        elif not depth:
            return f"({text})"
    return text


def format_root(root: Root) -> str:
    """The part of a `field` line after its first word."""
    terms = [
        times(str(mpz(c)), root.name + f"^{degree}" * (degree > 1)) if degree else str(mpz(c))
        for degree, c in enumerate(root.coefficients)
        if c
    ]
    return f"{root.name} : {sum_text(reversed(terms))} near {format_entry(root.near, decimal=True)}"


def _product(factors: Iterable[Entry], decimal: bool) -> str:
    text = "1"
    for factor in factors:
        base, exponent = factor.operands if type(factor) is Node and factor.operation == "power" else (factor, 1)
        piece = format_entry(base, decimal)
        if exponent == 1:
            text = times(text, grouped(piece)) if text != "1" else grouped(piece)
            continue
        if not (type(base) is Root or base.operation == "sqrt"):
            piece = f"({piece})"
        if abs(exponent) != 1:
            piece += f"^{abs(exponent)}"
        text = f"{text}/{piece}" if exponent < 0 else times(text, piece)
    return text


def _decimal(value: Any) -> str:
    rest, twos = gmpy2.remove(value.denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    if rest != 1:
        return f"{value.numerator}.0/{value.denominator}"
    places = max(twos, fives, 1)
    digits = str(abs(value.numerator) * mpz(10) ** places // value.denominator).rjust(places + 1, "0")
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"
