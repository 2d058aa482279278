"""Where a backend breaks the Field protocol, its author is told which member is at fault."""

from __future__ import annotations

from collections.abc import Mapping
from types import ModuleType, SimpleNamespace
from weakref import WeakSet

import gmpy2

from qsat2.errors import PluginError, excerpt, require_arguments
from qsat2.field import Element, Field

_REQUIRED = ("exact", "from_rational", "add", "sub", "mul", "div", "conj", "is_zero", "approximate", "to_text")
_REQUIRED_IF_APPROXIMATE = ("sqrt", "tolerance", "epsilon")
# The arguments of each method that a field or its arrays may have.
_SHARED = {
    **dict.fromkeys(["add", "sub", "mul"], ("a", "b")),
    **dict.fromkeys(["neg", "conj", "is_zero", "to_text", "magnitude", "bits"], ("a",)),
    "rescale": ("vector",),
}
_OF_FIELD = {
    **_SHARED,
    **dict.fromkeys(["sqrt", "exact_sqrt", "key", "residue", "is_base"], ("a",)),
    "short_relation": ("vector",),
    "div": ("a", "b"),
    "from_rational": ("numerator", "denominator"),
    "approximate": ("a", "bits"),
    "from_root": ("root",),
    "from_parameter": ("parameter",),
}
_OF_ARRAYS = {
    **_SHARED,
    **dict.fromkeys(["unpack", "to_numpy", "to_coordinates"], ("array",)),
    "pack": ("elements",),
    "from_numpy": ("values",),
    "propagate": ("matrices", "sources", "starts"),
    "from_coordinates": ("weights", "basis"),
}
# Each solve makes several fields, and their methods are those of their classes.
_CHECKED: WeakSet[type] = WeakSet()


def check_field(field: object) -> None:
    if field is None or isinstance(field, type):
        raise PluginError(f"a backend's field(request) must return a Field object, not {field!r}")
    _require(field, _REQUIRED, "a Field")
    if not getattr(field, "exact", True):
        _require(field, _REQUIRED_IF_APPROXIMATE, "a Field with exact = False")
    for name in ("exact", "tolerance", "epsilon", "prime"):
        _attribute(field, name)
    if getattr(field, "residue", None) is not None:
        _require(field, ("prime",), "a Field with residue")
    _check_methods(field, _OF_FIELD)


def checked_arrays(field: Field) -> object:
    """Apart from `check_field`, since a field may take long to build its arrays, and most uses need none."""
    if (arrays := _attribute(field, "arrays")) is not None:
        _require(arrays, ("pack", "unpack"), "a FieldArrays")
        _check_methods(arrays, _OF_ARRAYS)
    return arrays


def _attribute(field: object, name: str) -> object:
    if callable(value := getattr(field, name, None)):
        raise PluginError(f"{type(field).__name__}.{name} must be an attribute or a property, not a method or class")
    return value


def _check_methods(owner: object, methods: Mapping[str, tuple[str, ...]]) -> None:
    if type(owner) in _CHECKED:
        return
    for name, arguments in methods.items():
        member = getattr(owner, name, None)
        # An approximate field may keep its precision under this name.
        if member and (callable(member) or name != "bits" or getattr(owner, "exact", False)):
            require_arguments(owner, name, arguments)
    if not isinstance(owner, SimpleNamespace | ModuleType):
        _CHECKED.add(type(owner))


def _require(candidate: object, names: tuple[str, ...], what: str) -> None:
    for name in names:
        if getattr(candidate, name, None) is None:
            missing = [n for n in names if not hasattr(candidate, n)]
            missing = missing or [n for n in names if getattr(candidate, n) is None]
            raise PluginError(f"{type(candidate).__name__} is not {what}: it lacks {', '.join(missing)}")


def to_mpc(field: Field, a: Element, bits: int) -> gmpy2.mpc:
    """An element as a floating-point number, with an exponent range that long products do not leave.

    Args:
        field: The element's field.
        a: The element.
        bits: The relative error is about `2**-bits`.

    Returns:
        A `gmpy2.mpc`.

    Raises:
        PluginError: The field's `approximate` gives something other than two real numbers.
    """
    parts = field.approximate(a, bits + 2)
    try:
        real, imaginary = parts
        return gmpy2.mpc(real, imaginary, bits + 2)
    except (TypeError, ValueError):
        raise _wrong_parts(parts) from None


def to_complex(field: Field, a: Element) -> complex:
    parts = field.approximate(a, 55)
    try:
        real, imaginary = parts
        return complex(float(real), float(imaginary))
    except (TypeError, ValueError):
        raise _wrong_parts(parts) from None


def _wrong_parts(parts: object) -> PluginError:
    found = type(parts).__name__
    if isinstance(parts, tuple | list):
        found = f"({', '.join(type(part).__name__ for part in parts)})"
    return PluginError(
        "a field's approximate(a, bits) must return a pair (real, imaginary), each an int, a float, a Fraction "
        f"or a real gmpy2 number, not {found}"
    )


def to_text(field: Field, a: Element) -> str:
    try:
        text: object = field.to_text(a)
    except ValueError as error:
        if "integer string conversion" not in str(error):
            raise
        raise PluginError(
            "a field's to_text(a) must write integers of any length, which Python's str refuses: use str(gmpy2.mpz(n))"
        ) from None
    if not isinstance(text, str):
        raise PluginError(f"a field's to_text(a) must return a str, not {excerpt(type(text).__name__)}")
    return text
