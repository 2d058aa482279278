"""Parameters: declaring their names, finding them in entries, and putting other entries in their place."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import TypeAlias

from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import InputError, LimitError, excerpt
from qsat2.field import Entry, Root
from qsat2.numbers import angles
from qsat2.numbers import expression as ex
from qsat2.numbers.expression import Node, Parameter

# What the names in an entry stand for. A parameter's name is matched exactly, and a root's in any letter case.
Names: TypeAlias = Mapping[str, Root | Parameter]

_NAME = re.compile(r"[^\W\d]\w*")
_PAULI_STRING = re.compile(r"(?:[IXYZ][0-9]*|_[0-9]*)+")
_RESERVED = ("i", "pi", "π", "iπ", "πi", "nan", "inf", "infinity", "sqrt", *angles.FUNCTIONS, *angles.INVERSES)


def declared(names: object, before: Names | None = None) -> dict[str, Parameter]:
    """Checked parameters, in order, from strings or symbols. One string may hold several, as in "J h" or "J, h".

    None of them may clash with the names that were given `before`.
    """
    if type(names) is tuple and not names:
        return {}
    if isinstance(names, str):
        names = names.replace(",", " ").split()
    elif names is None or getattr(names, "is_Symbol", False):
        names = [] if names is None else [names]
    if isinstance(names, bytes | Mapping) or not isinstance(names, Iterable):
        raise InputError(f'parameters must be a list of names, such as ["J", "h"], not {excerpt(repr(names))}')
    found: dict[str, Parameter] = {}
    for given in sorted(names, key=str) if isinstance(names, set | frozenset) else names:
        name = checked_name(given)
        if any(same_name(name, other) for other in found):
            raise InputError(f"the parameter {name} is declared twice")
        for other, meaning in (before or {}).items():
            if type(meaning) is Root and name.lower() == other.lower():
                raise InputError(f"the name {name} is already defined, as a root")
            if name != other and same_name(name, other):
                raise InputError(f"Python cannot tell the parameters {name} and {other} apart")
        found[name] = Parameter(name)
    return found


def checked_name(given: object) -> str:
    name = given if isinstance(given, str) else getattr(given, "name", None)
    if not isinstance(name, str):
        raise InputError(f"a parameter's name must be a string, not {excerpt(repr(given))}")
    if not (_NAME.fullmatch(name) and name.isidentifier()):
        cause = "a name is a letter, then letters, digits or _"
    elif _PAULI_STRING.fullmatch(name):
        cause = "it is a Pauli string"
    elif name.lower() in _RESERVED:
        cause = "it has a meaning already"
    else:
        return str(name)
    raise InputError(f"{excerpt(name)} cannot name a parameter: {cause}")


def same_name(first: str, second: str) -> bool:
    """Python rewrites some letters in the name of a keyword argument, such as the two forms of phi."""
    import unicodedata

    return unicodedata.normalize("NFKC", first) == unicodedata.normalize("NFKC", second)


def find_declared(given: object, parameters: Iterable[str]) -> str:
    """The one of `parameters` that a string or a symbol names."""
    name, known = checked_name(given), list(parameters)
    for parameter in known:
        if same_name(name, parameter):
            return parameter
    others = f"those without a value are {_listed(known)}" if len(known) > 1 else f"the only one is {_listed(known)}"
    raise InputError(f"there is no parameter {name}: {others if known else 'none is declared, or all have values'}")


def may_be_part_of_number(name: str) -> bool:
    """As j is in `2j`, and e in `2e-1`."""
    return re.fullmatch("j|e[0-9]*", name.lower()) is not None


def how_to_declare(name: str) -> str:
    """The end of a message about an unknown name. It is empty if no parameter can have that name."""
    try:
        checked_name(name)
    except InputError:
        return ""
    name = excerpt(name)[1:-1]
    return f""". If it is a parameter, declare it: parameters=["{name}"], or in a file a line 'parameter {name}'"""


def missing_values(names: Iterable[str]) -> InputError:
    """The error of a call that needs a value for each of these parameters."""
    first, *rest = names
    lacking = f"the parameters {_listed([first, *rest])} have" if rest else f"the parameter {first} has"
    return InputError(
        f"{lacking} no value: give one with .at({first}=...) or --set {first}=..., "
        f"or let scan find the values {'of one ' * bool(rest)}at which there is a solution"
    )


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def variables(entries: Iterable[Entry]) -> tuple[Parameter, ...]:
    """What the entries are rational functions of: `Parameter(t)`, and `Parameter(t, "exp")` where t is an angle."""
    return tuple(generator for generator in ex.generators(entries) if type(generator) is Parameter)


def degree(entry: Entry) -> int:
    """A bound on its total degree in the parameters, where cos(k*t) counts k. Sums of quotients may have more."""
    if type(entry) is Parameter:
        return abs(entry.multiple)
    if type(entry) is not Node:
        return 0
    if entry.operation == "power":
        return degree(entry.operands[0]) * abs(int(entry.operands[1]))
    return (max if entry.operation == "sum" else sum)(map(degree, entry.operands))


def within_degree(entry: Entry) -> Entry:
    if degree(entry) > limits.PARAMETER_DEGREE:
        raise LimitError(f"the degree in the parameters is too high: the limit is {limits.PARAMETER_DEGREE:,}")
    return entry


def replaced(
    entry: Entry, value: Callable[[Parameter], Entry], check_divisor: Callable[[Entry], None] | None = None
) -> Entry:
    """The entry with `value(p)` for each parameter or harmonic p. `check_divisor` sees each divisor that changed."""
    if type(entry) is Parameter:
        return value(entry)
    if type(entry) is not Node or entry.operation == "sqrt":
        return entry
    operands = tuple(replaced(operand, value, check_divisor) for operand in entry.operands)
    if operands == entry.operands:
        return entry
    if entry.operation == "sum":
        return ex.add(*operands)
    if entry.operation == "product":
        # A factor of zero takes the others with it, unless they may still have a pole.
        return ex.ZERO if ex.ZERO in operands and not any(map(ex.has_parameter, operands)) else ex.multiply(*operands)
    if operands[1] < 0 and check_divisor is not None:
        check_divisor(operands[0])
    return ex.power(*operands)


@lru_cache(maxsize=4096)
def at_sample_point(entry: Entry) -> Entry:
    """The entry at fixed values of no special kind, to test an identity such as being zero or Hermitian.

    What fails there is certainly no identity. The values have 64 bits that follow from the names, so what holds there
    is one, unless it was built from those very numbers. No verdict may rest on that.
    """
    return replaced(entry, _sample)


@lru_cache(maxsize=256)
def _sample(parameter: Parameter) -> Entry:
    # It loads OpenSSL, which start-up need not wait for.
    import hashlib

    digest = hashlib.sha256(repr(parameter.variable).encode()).digest()
    number = 1 + mpq(int.from_bytes(digest[:8]), 2**64)
    if not parameter.function:
        return number
    point = (1 - number**2) / (1 + number**2), 2 * number / (1 + number**2)
    return angles.harmonic(parameter.function, *angles.multiplied(point, parameter.multiple))
