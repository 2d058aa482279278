"""Instances and results as mathematics, for Jupyter. Text from a file never passes through unescaped."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Sequence

from gmpy2 import mpq

from qsat2.display.ket_text import basis_labels, listing, qubit_names, readable_amplitudes
from qsat2.display.summary import SHOWN_FACTORS
from qsat2.errors import InputError, counted
from qsat2.evaluation.simplify import QUICK, simplified
from qsat2.field import Entry, Root
from qsat2.instances.table import Table
from qsat2.numbers import expression as ex
from qsat2.numbers.angles import turn_of
from qsat2.numbers.isolation import isolated
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.notation.printer import bracketed, sum_text
from qsat2.numbers.wide_floats import context
from qsat2.results.factor import Factor, amplitudes_of
from qsat2.results.result import Result
from qsat2.results.state import State, backing_of

_SHOWN_CONSTRAINTS = 8
_EXACT_BITS = 64
_LONGEST_TEXT = 600
_OPENING_QUOTES = {"'": "\u2018", "`": "\u2018", '"': "\u201c"}
# Each of the first characters becomes the one below it, which looks much the same.
_HARMLESS = str.maketrans(
    "'`\"<>|*^_~%&#{}[]\n\t",
    "\u2019\u2019\u201d\u2039\u203a\u2223\u2217\u02c6\u02cd\u223c\uff05\uff06\uff03()()  ",
)
_KEPT = frozenset([*" ,.:;=()-+/!?", *_OPENING_QUOTES.values(), *map(chr, _HARMLESS.values())])


def text(words: str) -> str:
    """Characters that mean something to TeX, HTML or Markdown are replaced by harmless ones."""
    if len(words) > _LONGEST_TEXT:
        words = words[: _LONGEST_TEXT - 3] + "..."
    words = re.sub(r"(?<![^\s(=])['\"`]", lambda quote: _OPENING_QUOTES[quote[0]], words).translate(_HARMLESS)
    kept = "".join(c if c.isalnum() or c in _KEPT else "?" for c in words)
    return rf"\text{{{kept}}}"


def entry_latex(entry: Entry, rounded: bool) -> str:
    if type(entry) is mpq:
        if rounded or ex.size(entry) > _EXACT_BITS:
            return re.sub(r"e\+?(-?)0*([0-9]+)", r" \\cdot 10^{\1\2}", format(context(53).add(entry, 0.0), ".4g"))
        sign, numerator = "-" * (entry < 0), abs(entry.numerator)
        return str(entry) if entry.denominator == 1 else rf"{sign}\tfrac{{{numerator}}}{{{entry.denominator}}}"
    if type(entry) is ex.Gaussian:
        imaginary = _times(entry_latex(entry.imag, rounded), "i")
        return sum_text([entry_latex(entry.real, rounded), imaginary] if entry.real else [imaginary])
    if type(entry) is Root:
        if turn := turn_of(entry):
            return rf"\cos(2\pi/{turn})"
        return entry.name if re.fullmatch("[A-Za-z]", entry.name) else text(entry.name.replace("_", "-"))
    if type(entry) is ex.Parameter:
        name = entry.name if re.fullmatch("[A-Za-z]", entry.name) else text(entry.name)
        angle = _times(str(entry.multiple), "i " * (entry.function == "exp") + name)
        return rf"\{entry.function}({angle})" if entry.function else name
    if entry.operation == "phase":
        multiple = entry.operands[0]
        return rf"e^{{{_times(str(multiple.numerator), 'i')}\pi/{multiple.denominator}}}"
    parts = [entry_latex(operand, rounded) for operand in entry.operands]
    if entry.operation == "sum":
        return sum_text(parts)
    if entry.operation == "sqrt":
        return rf"\sqrt{{{parts[0]}}}"
    if entry.operation == "power":
        base = parts[0] if len(parts[0]) == 1 else f"({parts[0]})"
        return rf"\frac{{1}}{{{parts[0]}}}" if entry.operands[1] == -1 else f"{base}^{{{entry.operands[1]}}}"
    numerator, denominator = ex.as_fraction(entry)
    if denominator != ex.ONE:
        return rf"\frac{{{entry_latex(numerator, rounded)}}}{{{entry_latex(denominator, rounded)}}}"
    return _times(parts[0], r"\,".join(map(_bracketed, parts[1:])))


def _bracketed(latex: str) -> str:
    outer = latex.translate(str.maketrans("{}", "()"))
    return latex if bracketed(outer) == outer else f"({latex})"


def _times(coefficient: str, factor: str) -> str:
    return coefficient[:-1] + factor if coefficient in ("1", "-1") else rf"{_bracketed(coefficient)}\,{factor}"


def _ket(entries: Sequence[Entry], rounded: bool) -> str:
    terms = zip(entries, basis_labels(len(entries)), strict=True)
    return sum_text(_times(entry_latex(a, rounded), rf"|{label}\rangle") for a, label in terms if a != 0)


@isolated
def factor_latex(factor: Factor, labels: Sequence[Hashable] | None = None) -> str:
    texts, exact = readable_amplitudes(factor)
    roots = amplitudes_of(factor).roots
    try:
        entries = simplified(factor.amplitudes, roots, QUICK) if exact else None
        ket = _ket(entries or [parse_entry(amplitude, roots)[0] for amplitude in texts], not exact)
    except InputError:
        ket = text("unreadable")
    names = listing(qubit_names(factor.qubits, labels))
    return rf"\left({ket}\right)_{{{names if labels is None or isinstance(labels, range) else text(names)}}}"


def state_latex(state: State, labels: Sequence[Hashable] | None = None) -> str:
    if backing_of(state).is_heavy() or not len(state):
        return text(f"a product of {counted(len(state), 'factor')}")
    factors = backing_of(state).leading_factors(SHOWN_FACTORS)
    return r" \otimes ".join(
        [*(factor_latex(factor, labels) for factor in factors), *[r"\cdots"] * (len(state) > len(factors))]
    )


def lines(rows: Iterable[str]) -> str:
    return r"$\begin{array}{l}" + r" \\ ".join(rows) + r"\end{array}$"


def result_latex(result: Result) -> str:
    rows = [text(f"{result.status} ({result.backend}, {'exact' if result.exact else 'approximate'})")]
    if result.state is not None:
        rows.append(state_latex(result.state))
    if result.core is not None:
        rows.append(text(f"core: constraints {listing(result.core)}"))
    return lines(rows + [text(result.reason or "")] * bool(result.reason))


@isolated
def instance_latex(table: Table) -> str:
    rows = [text(f"{counted(table.num_qubits, 'qubit')}, {counted(len(table.kinds), 'constraint')}")]
    for qubits, kind in zip(table.qubits[:_SHOWN_CONSTRAINTS].tolist(), table.kinds, strict=False):
        verb, vectors, rounded = table.constraint(int(kind))
        if verb == "projector":
            body = r" \\ ".join(" & ".join(entry_latex(a, rounded) for a in row) for row in vectors)
            body = rf"\begin{{pmatrix}}{body}\end{{pmatrix}}"
        else:
            body = r";\; ".join(_ket(vector, rounded) for vector in vectors[:4]) + r"\;\ldots" * (len(vectors) > 4)
        rows.append(text(f"{verb} {listing([q for q in qubits if q >= 0])}: ") + body)
    return lines(rows + [r"\vdots"] * (len(table.kinds) > _SHOWN_CONSTRAINTS))
