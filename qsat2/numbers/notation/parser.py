"""The grammar of entries. Nothing here evaluates text as code."""

from __future__ import annotations

import re
from collections.abc import Callable

from gmpy2 import mpq, mpz

from qsat2 import limits
from qsat2.errors import InputError, LimitError, excerpt
from qsat2.field import Entry
from qsat2.numbers import angles
from qsat2.numbers import expression as ex
from qsat2.numbers.parameters import Names, how_to_declare, within_degree

TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d", "-")
    | dict.fromkeys("\u00d7\u00b7\u22c5\u2217", "*")
    | dict.fromkeys("\u2044\u2215\u00f7", "/")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff\udca0", " ")
)
IMAGINARY_NAMES = ("i", "j")
_PI_NAMES = ("pi", "π")
_POWER_SIGNS = ("^", "**")
_CLOSING = {"(": ")", "[": "]"}

_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[^\W\d]\w*|\*\*|\S")
_PLAIN = r"[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]{1,3})?"
# Nearly every entry of a large file has this shape.
_COMMON = re.compile(rf"(-?{_PLAIN})(?: ?([-+]) ?({_PLAIN})\*i)?")
_SUFFIXED = re.compile(r"(?<![\w.])([0-9.]+(?:[eE][-+]?[0-9]+)?)(j\b|[eE](?=[-+][0-9])|[eE][0-9]\w*)")
# The base of `e^(i*pi/3)`.
_EULER = object()
_DECIMAL_MARK = re.compile(r"\.|[0-9]e")


def parse_entry(text: str, names: Names, *, couplings: bool = False) -> tuple[Entry, bool]:
    """The value of an entry, and whether it holds a decimal.

    `couplings` is for Hamiltonians, where `J`, `j` or `I` on its own is more likely a symbol than the imaginary
    unit, and is refused. `i`, `0.5j` and `exp(I*pi/3)` are read as ever.
    """
    if (common := _COMMON.fullmatch(text)) and "e" not in names:
        real, sign, imag = common.groups()
        value = _number(real)
        if imag:
            value = ex.gaussian(value, -_number(imag) if sign == "-" else _number(imag))
        return value, _DECIMAL_MARK.search(text) is not None
    parser = _Parser(text.translate(TYPOGRAPHY), names, couplings)
    try:
        return parser.whole(), parser.saw_decimal
    except InputError as error:
        raise type(error)(f"in the entry {excerpt(text)}: {error}") from None


def parse_real(text: str, names: Names) -> tuple[Entry, bool]:
    """As `parse_entry`, for a parameter's value. That may be an angle, with pi, acos, asin and atan in it."""
    parser = _Parser(text.translate(TYPOGRAPHY), names, couplings=False, is_value=True)
    return parser.whole(), parser.saw_decimal


def _number(token: str) -> mpq:
    mantissa, _, exponent = token.partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits = mpz(whole + fraction, 10)
    shift = (mpz(exponent.lstrip("+"), 10) if exponent else 0) - len(fraction)
    if exponent and abs(shift + len(fraction)) * 10 > limits.POWER_BITS * 3:
        raise LimitError(f"a decimal exponent is too large: the limit is {limits.POWER_BITS:,} bits")
    return mpq(digits * mpz(10) ** shift) if shift >= 0 else mpq(digits, mpz(10) ** -shift)


def _is_number(token: str) -> bool:
    return token != "." and token[:1] in tuple("0123456789.")


class _Parser:
    def __init__(self, text: str, names: Names, couplings: bool, is_value: bool = False) -> None:
        self._text = text
        self._tokens = [*_TOKEN.findall(text), ""]
        self._next = 0
        self._names = names
        self._parameters = {name: meaning for name, meaning in names.items() if type(meaning) is ex.Parameter}
        self._couplings = couplings
        self._in_angle = self._is_value = is_value
        self._depth = 0
        self._grown_bits = 0
        self.saw_decimal = False

    def whole(self) -> Entry:
        if self._parameters:
            self._refuse_ambiguous_suffixes()
        value = self._sum()
        if self._peek():
            raise self._unexpected(self._peek())
        return within_degree(value) if self._parameters else value

    def _refuse_ambiguous_suffixes(self) -> None:
        """`2j` and `2e-1` are numbers in Python, and products if `j` or `e` is a parameter."""
        for number, suffix in _SUFFIXED.findall(self._text):
            if suffix in self._parameters:
                other = "i for the imaginary unit" if suffix == "j" else "the number without an exponent"
                raise InputError(
                    f"{number}{suffix} is ambiguous, as {suffix} is a parameter: write {number}*{suffix}, or {other}"
                )

    def _peek(self) -> str:
        return str(self._tokens[self._next])

    def _take(self) -> str:
        token = self._peek()
        self._next += bool(token)
        return token

    def _sum(self) -> Entry:
        terms = [self._product()]
        while self._peek() in ("+", "-"):
            terms.append(self._product())
        return ex.add(*terms) if len(terms) > 1 else terms[0]

    def _product(self) -> Entry:
        factors = [self._signed()]
        dividing = False
        while True:
            if self._peek() in ("*", "/"):
                dividing = self._take() == "/"
                factor = self._signed()
                factors.append(ex.power(factor, ex.MINUS_ONE) if dividing else factor)
            elif self._juxtaposed():
                if dividing:
                    raise InputError("it is ambiguous where the divisor ends: add '*' or brackets")
                factors.append(self._signed())
            else:
                return ex.multiply(*factors) if len(factors) > 1 else factors[0]

    def _juxtaposed(self) -> bool:
        """Whether a factor follows with no `*`, as in `2i`, `3w`, `i√2`, `I Sqrt[3]` and `exp(i pi)`."""
        previous, token = self._tokens[self._next - 1], self._peek()
        if token == "√":
            return True
        if _is_number(previous):
            return token.isidentifier()
        if previous in self._parameters:
            return token.isidentifier() or token == "("
        if token in self._parameters:
            return previous in (")", "]") or previous.isidentifier()
        if self._in_angle and previous.lower() in (*IMAGINARY_NAMES, *_PI_NAMES, ")"):
            return token.isidentifier()
        if token.lower() in ("sqrt", *angles.FUNCTIONS):
            return previous.lower() in (")", "]", *IMAGINARY_NAMES)
        return previous in (")", "]") and token.lower() in IMAGINARY_NAMES

    def _signed(self) -> Entry:
        negative = False
        while self._peek() in ("+", "-"):
            negative ^= self._take() == "-"
        self._descend()
        value = self._atom()
        if self._peek() in _POWER_SIGNS:
            self._take()
            value = self._of_angle("exp", self._signed) if value is _EULER else self._power(value, self._signed())
            if self._juxtaposed():
                raise InputError("it is ambiguous where the exponent ends: add '*' or brackets")
        self._depth -= 1
        return ex.negate(value) if negative else value

    def _power(self, base: Entry, exponent: Entry) -> Entry:
        if base == -1 and type(exponent) is mpq and exponent.denominator not in ex.ROOT_ORDERS:
            return angles.root_of_unity(exponent)
        return self._grown(ex.power(base, exponent))

    def _descend(self) -> None:
        if self._depth > limits.NESTING:
            raise LimitError(f"nesting is too deep: the limit is {limits.NESTING} levels")
        self._depth += 1

    def _grown(self, value: Entry) -> Entry:
        self._grown_bits += ex.size(value)
        if self._grown_bits > limits.POWER_BITS_PER_ENTRY:
            raise LimitError(f"the powers are too large: the limit is {limits.POWER_BITS_PER_ENTRY:,} bits")
        return value

    def _atom(self) -> Entry:
        token = self._take()
        if _is_number(token):
            self.saw_decimal |= not token.isdigit()
            value = _number(token.lower())
            return self._grown(value) if "e" in token.lower() else value
        if token == "(":
            return self._bracketed(token)
        word = token.lower()
        if word in ("√", "sqrt") and self._peek() in _CLOSING:
            return ex.square_root(self._bracketed(self._take()))
        if word in angles.FUNCTIONS and self._peek() in _CLOSING:
            return self._of_angle(word, lambda: self._bracketed(self._take()))
        if self._is_value and word in angles.INVERSES and self._peek() in _CLOSING:
            return angles.inverse(word, self._bracketed(self._take()))
        return self._bare_radical() if token == "√" else self._named(token)

    def _bracketed(self, opening: str) -> Entry:
        value = self._sum()
        if (closing := self._take()) != _CLOSING[opening]:
            raise self._unexpected(closing) if closing else InputError("a bracket is not closed")
        return value

    def _of_angle(self, function: str, read: Callable[[], Entry]) -> Entry:
        outer, self._in_angle = self._in_angle, True
        argument = read()
        self._in_angle = outer
        return angles.apply(function, argument)

    def _named(self, token: str) -> Entry:
        if token in self._parameters:
            return self._parameters[token]
        word = token.lower()
        if self._in_angle and word in _PI_NAMES:
            return angles.PI
        if self._in_angle and word in ("iπ", "πi"):
            return ex.multiply(ex.IMAGINARY_UNIT, angles.PI)
        for name, root in self._names.items():
            if word == name.lower() and name not in self._parameters:
                return root
        if word == "e" and self._peek() in _POWER_SIGNS:
            return _EULER
        if word not in IMAGINARY_NAMES:
            raise self._unexpected(token)
        previous = self._tokens[self._next - 2]
        if token.swapcase() in self._parameters and not (_is_number(previous) and f"{previous}j" in self._text):
            raise InputError(
                f"{token} is not the parameter {token.swapcase()}, as letter case matters: "
                "write that, or i for the imaginary unit"
            )
        if self._couplings and self._may_be_symbol(token):
            raise InputError(
                f"{token} looks like a symbol: put its value in its place, or write i for the imaginary unit"
                + how_to_declare(token)
            )
        return ex.IMAGINARY_UNIT

    def _may_be_symbol(self, unit: str) -> bool:
        """Of the token just taken. As a number's suffix it is safe, unless it is then squared, as in `0.25J**2`."""
        if unit == "i" or (self._in_angle and unit != "J"):
            return False
        multiplied = (*_POWER_SIGNS, "*", "/") if unit == "J" else _POWER_SIGNS
        return not _is_number(self._tokens[self._next - 2]) or self._peek() in multiplied

    def _bare_radical(self) -> Entry:
        self._descend()
        radicand = self._atom()
        self._depth -= 1
        if self._peek().isidentifier() or self._peek() in _POWER_SIGNS:
            raise InputError("it is ambiguous where the root ends: add '*' or brackets")
        return ex.square_root(radicand)

    def _unexpected(self, token: str) -> InputError:
        if not token:
            return InputError("a number is missing")
        if token.lower() in ("nan", "inf", "infinity", "nanj", "infj", "∞"):
            return InputError("NaN and infinity are not allowed")
        if "\udc80" <= token[0] <= "\udcff":
            return InputError("a byte is not UTF-8, and its code page is unknown: save the file as UTF-8")
        if _is_number(token):
            return InputError(f"an operator or a comma is missing before {excerpt(token)}")
        if token.lower() in ("sqrt", *angles.FUNCTIONS):
            return InputError(f"{token.lower()} needs brackets")
        if token.lower() in _PI_NAMES:
            return InputError("pi is not algebraic, so it can stand only inside cos, sin, tan or exp: write a decimal")
        if token.isidentifier():
            hint = "" if self._is_value or token in self._names else how_to_declare(token)
            known = ", ".join(dict.fromkeys(["i", "sqrt", *self._names, *angles.FUNCTIONS]))
            return InputError(f"unexpected name {excerpt(token)}; the names are {known}{hint}")
        return InputError(f"unexpected {excerpt(token)}")
