"""The elements of a tower of square roots, without their arithmetic."""

from __future__ import annotations

from collections.abc import Iterator

import gmpy2

from qsat2 import LimitError
from qsat2.field import Element
from qsat2_backends import capacity


class Radical:
    """The principal square root of an element. Its serial is above that of every root inside it."""

    __slots__ = ("__weakref__", "conjugate", "inner", "precision", "radicand", "serial", "value")

    def __init__(self, serial: int, radicand: Element) -> None:
        self.serial = serial
        self.radicand = radicand
        self.inner: frozenset[int] = _serials(radicand) | {serial}
        self.conjugate: Element = None
        self.precision = 0
        self.value: gmpy2.mpc = None


class Surd:
    """`a + b * root`, where `a` and `b` mention earlier roots only."""

    __slots__ = ("a", "b", "root", "serials", "terms")

    def __init__(self, root: Radical, a: Element, b: Element) -> None:
        self.root, self.a, self.b = root, a, b
        self.serials = root.inner
        self.terms = 2
        for part in (a, b):
            if type(part) is Surd:
                self.terms += part.terms - 1
                if not part.serials <= self.serials:
                    self.serials |= part.serials
        if len(self.serials) > capacity.TOWER_DEPTH:
            raise LimitError(f"one number needs more than {capacity.TOWER_DEPTH} square roots, which is the limit")


def _serials(x: Element) -> frozenset[int]:
    return x.serials if type(x) is Surd else frozenset()


def coefficients(x: Element) -> Iterator[Element]:
    if type(x) is Surd:
        yield from coefficients(x.a)
        yield from coefficients(x.b)
    else:
        yield x
