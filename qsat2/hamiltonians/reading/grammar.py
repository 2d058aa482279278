"""The grammar of a sum of Pauli strings, such as `-XX - 5/4 ZZ`, `(1 - Z0)(1 - Z1)/4` or `0.5 [X0 X1]`."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import InputError, LimitError, counted, excerpt, located
from qsat2.field import Entry, Root
from qsat2.formats.text import plain, whole_number
from qsat2.hamiltonians.reading.pauli_products import Factors, Term, power, product
from qsat2.hamiltonians.reading.pauli_sum import PauliSum
from qsat2.instances.constraint import Vectors
from qsat2.numbers import expression as ex
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.parameters import variables

# The parameters and named roots that coefficients may hold.
Symbols: TypeAlias = tuple[Root | ex.Parameter, ...]

# PennyLane's identity has any number of wires, and qulacs puts a space before the qubit.
_WIRE = r"(?:[0-9]+|np\.int[0-9]+\([0-9]+\))"
_IDENTITY = re.compile(rf"I\((?:\[{_WIRE}(?:,\s*{_WIRE})*\])?\)")
_INDEXED = (
    r"[IXYZixyz]_?[0-9]+|[IXYZ]_\{[0-9]+\}|[IXYZ]\([0-9]+\)|[IXYZ]\(q\([0-9]+\)\)"
    rf"|{_IDENTITY.pattern}|[IXYZ]\ [0-9]+(?![\w./])"
)
# Before a string in square brackets, I is part of the coefficient. Stim writes _ for I.
_DENSE = r"(?!I[\s*]*\[)(?:[IXYZ_]+|(?!i\b)[ixyz]+)\b"
_TOKEN = re.compile(
    rf"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)
    |(?P<indexed>{_INDEXED})|(?P<dense>{_DENSE})
    |(?P<call>(?i:sqrt|cos|sin|tan|exp|√)\s*[(\[])
    |(?P<bracket>\[[^\[\]]*\])
    |(?P<word>[^\W\d]\w*)|(?P<sign>[-+])|(?P<operator>\*\*|[*/^@⊗])|(?P<open>\()|(?P<close>[)\]])|(?P<other>\S)""",
    re.VERBOSE,
)
_STRINGS = ("indexed", "dense", "bracket")
_FACTOR = re.compile(r"([IXYZ])(?:\(Q)?[_{( ]*([0-9]+)[})]*")
_NAMED_WIRE = re.compile(r"""\b[IXYZ]\(\[?['"]""")
_IMAGINARY = re.compile(r"(?<![^\W\d])[ijIJ]\b")


class _Item(NamedTuple):
    """A token, or a whole pair of round brackets. Those with a Pauli string inside are a "group".

    A string or a group that is raised to a power has that `exponent`.
    """

    kind: str
    start: int
    end: int
    inside: tuple[_Item, ...] = ()
    exponent: int = 1


@lru_cache(maxsize=64)
def name_pattern(symbols: Symbols) -> str:
    return rf"(?:{'|'.join(re.escape(symbol.name) for symbol in symbols)})\b"


@lru_cache(maxsize=64)
def _tokens(symbols: Symbols) -> re.Pattern[str]:
    """A declared name such as `z` or `x0` is no Pauli string."""
    return re.compile(f"(?P<name>{name_pattern(symbols)})|{_TOKEN.pattern}", re.VERBOSE) if symbols else _TOKEN


@lru_cache(maxsize=1024)
def parse_coefficient(text: str, symbols: Symbols = ()) -> tuple[Entry, bool]:
    """The value, and whether it holds a decimal. Signs alone stand for 1 or -1."""
    if re.search("[0-9],[0-9]", text):
        raise InputError(f"the coefficient {excerpt(text)} has a decimal comma: write a point")
    text = text + "1" if not text.strip("+- ") else text.removeprefix("+").strip()
    # A symbol that was taken for i would make the term non-Hermitian, so `(0.5 + 0*I)` is safe to read.
    safe = re.fullmatch(r"[^a-df-zA-Z^]*[-+][^a-df-zA-Z^]*[jI][^a-zA-Z^]*", text.replace("**", "^"))
    return parse_entry(text, {symbol.name: symbol for symbol in symbols}, couplings=not safe)


class Statement:
    """One line of a sum, expanded into `terms`.

    `widths` has the length of each dense string, and `cautions` what may have been meant otherwise. `letters` has the
    letters of the strings, in lower case where they could be variables such as `x0`. In a file, where a coefficient
    may follow its string, `ZZ -1 -2` is refused, since its numbers may be columns.
    """

    def __init__(self, text: str, in_file: bool, symbols: Symbols = ()) -> None:
        self._text, self._in_file, self._symbols = text, in_file, symbols
        if _NAMED_WIRE.search(text):
            raise InputError("a wire has a name: number the wires from 0 first, as with PennyLane's map_wires")
        self._dense_strings = 0
        # The product of the exponents around the bracket that is being expanded.
        self._power = 1
        self.letters: set[str] = set()
        self.widths: set[int] = set()
        self.cautions: list[str] = []
        self.approximate = self.indexed = False
        items = self._items()
        self.has_string = any(item.kind in (*_STRINGS, "group") for item in items)
        self.terms = self._sum(items)

    def _items(self) -> tuple[_Item, ...]:
        levels: list[list[_Item]] = [[]]
        for match in _tokens(self._symbols).finditer(self._text):
            item = _Item(str(match.lastgroup), *match.span())
            if item.kind in ("open", "call"):
                if len(levels) > limits.NESTING:
                    raise LimitError(f"nesting is too deep: the limit is {limits.NESTING} levels")
                levels.append([item])
            elif item.kind == "close" and len(levels) > 1:
                opening, *inside = levels.pop()
                # With no other letter beside it, I is SymPy's imaginary unit.
                strings = any(part.kind in (*_STRINGS, "group") and self._spelling(part) != "I" for part in inside)
                group = strings and opening.kind == "open" and match[0] == ")"
                levels[-1].append(_Item("group" if group else "number", opening.start, item.end, tuple(inside)))
            else:
                levels[-1].append(item)
        if len(levels) > 1 or any(self._spelling(item) == "[" for item in levels[0]):
            raise InputError(f"a bracket is not closed in {excerpt(self._text)}")
        return tuple(levels[0])

    def _spelling(self, *items: _Item) -> str:
        return self._text[items[0].start : items[-1].end] if items else ""

    def _summands(self, items: tuple[_Item, ...]) -> list[list[_Item]]:
        summands: list[list[_Item]] = []
        previous = ""
        for item in items:
            ended = item.kind == "sign" or (previous == "bracket" and item.kind != "operator")
            if not summands or (ended and previous not in ("sign", "operator")):
                summands.append([])
            summands[-1].append(item)
            previous = item.kind
        return summands

    def _sum(self, items: tuple[_Item, ...]) -> list[Term]:
        terms: list[Term] = []
        numbers: list[list[_Item]] = []
        for summand in self._summands(items):
            first = next((k for k, item in enumerate(summand) if item.kind in (*_STRINGS, "group")), None)
            if first is None:
                numbers.append(summand)
                continue
            if numbers and self._is_one_coefficient(numbers, summand[:first], summand[first]):
                summand, numbers = [*(item for number in numbers for item in number), *summand], []
            elif numbers and summand[first].kind != "bracket":
                self._refuse_columns([*numbers, summand])
            terms += [*(self._constant(number, items) for number in numbers), *self._product(summand)]
            numbers = []
        if self.has_string:
            self._refuse_columns(numbers)
        return [*terms, *(self._constant(number, items) for number in numbers)]

    def _is_one_coefficient(self, numbers: list[list[_Item]], factor: list[_Item], string: _Item) -> bool:
        """Whether `a + b P` means `(a + b) P`: for a complex number, and for `1 + sqrt(2) [Z0]`, as it always has."""
        is_plain = not any(item.inside or item.kind == "name" for item in factor)
        if is_plain and _IMAGINARY.search(self._spelling(*factor)):
            return True
        if string.kind != "bracket":
            return False
        texts = [self._spelling(*number).removesuffix("*") for number in (*numbers, factor)]
        values = [parse_coefficient(text, self._symbols)[0] for text in texts]
        whole = any(type(value) is not mpq for value in values)
        written = excerpt(self._spelling(numbers[0][0], string))
        advice = "put a coefficient that is a sum in round brackets, and write a constant as in '1.5 []'"
        if variables(values):
            raise InputError(f"{written} could be one term, or a constant and a term: {advice}")
        reading = "one term" if whole else "a constant and a term"
        self.cautions.append(f"{written} was read as {reading}: to be plain, {advice}")
        return whole

    def _refuse_columns(self, summands: list[list[_Item]]) -> None:
        for sign, *rest in summands if self._in_file else ():
            spaced = sign.kind == "sign" and sign.start > 0 and self._text[sign.start - 1].isspace()
            if spaced and rest and rest[0].start == sign.end:
                raise InputError(
                    f"{excerpt(self._text)} could be a sum or a row of columns: give a string one coefficient, "
                    "and put a space on both sides of a sign that joins terms"
                )

    def _constant(self, summand: list[_Item], among: tuple[_Item, ...]) -> Term:
        if summand[0] != among[0] and summand[0].kind != "sign":
            raise self._misplaced(summand)
        if summand[-1].kind == "sign":
            raise InputError(f"a term is missing at the end of {excerpt(self._text)}")
        return Term((), self._number(self._spelling(*summand)))

    def _number(self, text: str) -> Entry:
        value, approximate = parse_coefficient(text, self._symbols)
        self.approximate |= approximate
        return value

    def _misplaced(self, items: list[_Item]) -> InputError:
        return InputError(
            f"expected a term such as '0.5 X0 X1', '0.5 XXI' or '0.5 [X0 X1]', but {excerpt(self._spelling(*items))} "
            f"is out of place in {excerpt(self._text)}"
        )

    def _with_exponents(self, summand: list[_Item]) -> list[_Item]:
        """Each `**n` or `^n` after a string or a group is moved into it."""
        items, k = [], 0
        while k < len(summand):
            item, raised = summand[k], summand[k + 1 : k + 3]
            is_operator = item.kind in (*_STRINGS, "group") and self._spelling(item) != "I"
            if is_operator and raised and self._spelling(raised[0]) in ("**", "^"):
                if not (digits := re.fullmatch(r"([0-9]+)|\(([0-9]+)\)", self._spelling(*raised[1:]))):
                    raise InputError(f"the power of {excerpt(self._spelling(item))} must be a whole number from 0 up")
                item, k = item._replace(exponent=whole_number(digits[1] or digits[2], "a power")), k + 2
            items.append(item)
            k += 1
        return items

    def _product(self, summand: list[_Item]) -> list[Term]:
        summand = self._with_exponents(summand)
        places = [k for k, item in enumerate(summand) if item.kind in (*_STRINGS, "group")]
        before, after = summand[: places[0]], summand[places[-1] + 1 :]
        operands = [summand[k] for k in places]
        joints = [item for item in summand[places[0] : places[-1]] if item.kind not in (*_STRINGS, "group")]
        if strays := [item for item in joints if self._spelling(item) not in ("*", "@", "⊗")]:
            raise self._misplaced(strays[:1])
        if after and self._spelling(after[0]) not in ("*", "/"):
            raise self._misplaced(after)
        if self._spelling(*before).lstrip("+- \t") == "*":
            raise InputError(f"a factor is missing before '*' in {excerpt(self._text)}: keep each term on one line")
        # The string may have a sign of its own, as in `2 * -ZZ`.
        signed = re.search(r"\*\s*[-+]$", factor := self._spelling(*before))
        coefficient = self._number(factor + "1" if signed else factor.removesuffix("*"))
        if after:
            coefficient = ex.multiply(coefficient, self._number("1" + self._spelling(*after)))

        letters = [self._spelling(item) for item in operands if item.kind == "dense" and item.end == item.start + 1]
        is_word = len(letters) == len(operands) and all(item.exponent == 1 for item in operands)
        if is_word and "*" not in map(self._spelling, joints):
            return [Term(self._dense("".join(letters)), coefficient)]
        dense_before = self._dense_strings
        terms = product([[Term((), coefficient)], *map(self._operand, operands)])
        if len(operands) > 1 and (letters or self._dense_strings > dense_before):
            raise InputError(
                f"in the product {excerpt(self._spelling(*operands))}, give every letter its qubit, as in 'X0 X1', "
                "or write one word with a letter for each qubit; a coefficient must be a number"
            )
        return terms

    def _operand(self, item: _Item) -> list[Term]:
        if item.exponent == 1:
            return self._base(item)
        outer = self._power
        self._power *= max(item.exponent, 1)
        if self._power > limits.OPERATOR_POWER:
            raise LimitError(f"a power of Pauli strings is too high: the limit is {limits.OPERATOR_POWER}")
        terms = power(self._base(item), item.exponent)
        self._power = outer
        return terms

    def _base(self, item: _Item) -> list[Term]:
        text = self._spelling(item)
        if item.kind == "group":
            return self._sum(item.inside)
        if item.kind == "dense":
            return [Term(self._dense(text), ex.ONE)]
        if _IDENTITY.fullmatch(text):
            text = " ".join(f"I{wire}" for wire in re.findall(r"\b[0-9]+", text))
        self.letters.update(re.findall("[XYZxyz]", text if item.kind == "indexed" else text.upper()))
        text = text.strip("[]")
        if _FACTOR.sub("", text.upper()).strip(" \t,*"):
            hint = "; map fermions to qubits first, by a Jordan-Wigner transformation" * ("^" in text)
            raise InputError(f"expected Pauli factors such as 'X0 Z1', not {excerpt(text)}{hint}")
        factors = tuple((whole_number(qubit, "a qubit"), letter) for letter, qubit in _FACTOR.findall(text.upper()))
        self.indexed |= bool(factors)
        return [Term(factors, ex.ONE)]

    def _dense(self, word: str) -> Factors:
        # A lone I is the identity on any number of qubits.
        if word != "I":
            self._dense_strings += 1
            self.widths.add(len(word))
            self.letters.update(set(word.upper()) - {"I", "_"})
        return tuple((match.start(), match[0]) for match in re.finditer("[XYZ]", word.upper()))


def pauli_matrix(text: str, num_qubits: int, symbols: Symbols) -> tuple[Vectors, bool]:
    """The matrix of a sum of dense strings on one or two qubits, and whether it holds a decimal."""
    with located(f"in the sum {excerpt(text)}"):
        statement = Statement(plain(text).strip(), in_file=False, symbols=symbols)
        if not statement.terms:
            raise InputError("there is no term")
        if statement.indexed or statement.widths - {num_qubits}:
            raise InputError(
                f"each string needs {counted(num_qubits, 'letter')} and no numbers, as in {'XZ'[:num_qubits]!r}: "
                "a letter for each qubit, in the order given"
            )
        total = PauliSum(num_qubits)
        for factors, coefficient in statement.terms:
            total.add(factors, coefficient, statement.approximate)
        return total.matrix(), statement.approximate
