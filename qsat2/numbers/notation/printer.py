"""Entries as text that the parser reads back to the same value."""

import math
import re
from collections.abc import Callable, Iterable
from functools import partial

import gmpy2
from gmpy2 import mpq, mpz

from qsat2.field import Entry, Root
from qsat2.numbers.expression import Gaussian, Node, Parameter, is_constant, multiply, parts

_SIGN_OR_BRACKET = re.compile(r"[-+()](?:(?<=[()])|(?<=[^eE(].)|(?<=[^0-9.][eE].))")


def format_entry(entry: Entry, decimal: bool = False) -> str:
    """With `decimal`, fractions are written with a point and every digit that their value has."""
    if type(entry) is mpq:
        return _decimal(entry) if decimal else str(entry)
    if type(entry) is Root:
        return entry.name
    if type(entry) is Parameter:
        angle = times(str(entry.multiple), "i*" * (entry.function == "exp") + entry.name)
        return f"{entry.function}({angle})" if entry.function else entry.name
    if type(entry) is Gaussian:
        imaginary = times(format_entry(entry.imag, decimal), "i")
        return sum_text([format_entry(entry.real, decimal), imaginary] if entry.real else [imaginary])
    if entry.operation == "sum":
        return sum_text(format_entry(term, decimal) for term in entry.operands)
    if entry.operation == "sqrt":
        return f"sqrt({format_entry(entry.operands[0], decimal)})"
    return _product(entry.operands if entry.operation == "product" else [entry], partial(format_entry, decimal=decimal))


def format_for_reading(entry: Entry) -> str:
    """As `format_entry`, but with a denominator last: sqrt(2)/4 for 1/4*sqrt(2)."""
    if type(entry) is not Node:
        below = math.lcm(*(part.denominator for part in parts(entry))) if type(entry) is Gaussian else 1
        return (
            f"{bracketed(format_entry(multiply(entry, mpq(below))))}/{mpz(below)}" if below > 1 else format_entry(entry)
        )
    if entry.operation == "sum":
        return sum_text(map(format_for_reading, entry.operands))
    if entry.operation == "sqrt":
        return f"sqrt({format_for_reading(entry.operands[0])})"
    if entry.operation == "phase":
        return f"exp({times(str(entry.operands[0].numerator), 'i*pi')}/{entry.operands[0].denominator})"
    factors = entry.operands if entry.operation == "product" else (entry,)
    below = math.lcm(*(part.denominator for part in parts(factors[0]))) if is_constant(factors[0]) else 1
    above = (multiply(factors[0], mpq(below)), *factors[1:])
    return _product(above if below > 1 else factors, format_for_reading) + f"/{mpz(below)}" * (below > 1)


def sum_text(terms: Iterable[str]) -> str:
    """Join terms into a sum, in the grammar of entries.

    Args:
        terms: The text of each. A leading minus sign becomes a subtraction.

    Returns:
        Text such as "1 - sqrt(2)", or "0" if there are no terms.
    """
    first, *rest = list(terms) or ["0"]
    return first + "".join(map(as_later_term, rest))


def as_later_term(term: str) -> str:
    return f" - {term[1:]}" if term.startswith("-") else f" + {term}"


def times(coefficient: str, factor: str) -> str:
    """A product in the grammar of entries.

    Args:
        coefficient: Any entry's text. A sum gets brackets, and "1" or "-1" leaves only its sign.
        factor: Text that is not a sum, and has no sign.

    Returns:
        Text such as "-w" or "(1 + i)*sqrt(2)".
    """
    if coefficient in ("1", "-1"):
        return coefficient[:-1] + factor
    return f"{bracketed(coefficient)}*{factor}"


def bracketed(text: str) -> str:
    """The text, in brackets if it is a sum."""
    if " + " in (head := text.partition("(")[0]) or " - " in head:
        return f"({text})"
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


def _product(factors: Iterable[Entry], written: Callable[[Entry], str]) -> str:
    text = "1"
    for factor in factors:
        base, exponent = factor.operands if type(factor) is Node and factor.operation == "power" else (factor, 1)
        piece = written(base)
        if exponent == 1:
            text = times(text, bracketed(piece)) if text != "1" else bracketed(piece)
            continue
        if not (type(base) in (Root, Parameter) or base.operation == "sqrt"):
            piece = f"({piece})"
        if abs(exponent) != 1:
            piece += f"^{abs(exponent)}"
        text = f"{text}/{piece}" if exponent < 0 else times(text, piece)
    return text


def _decimal(value: mpq) -> str:
    rest, twos = gmpy2.remove(value.denominator, 2)
    rest, fives = gmpy2.remove(rest, 5)
    if rest != 1:
        return f"{value.numerator}.0/{value.denominator}"
    places = max(twos, fives, 1)
    digits = str(abs(value.numerator) * mpz(10) ** places // value.denominator).rjust(places + 1, "0")
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"
