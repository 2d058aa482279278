"""Keeping the caller's numerical settings away from results.

gmpy2 and NumPy consult a setting of the thread at every operation, even at `x.real`. Public functions, and methods
that compute lazily, are therefore `isolated`. FLINT, mpmath and `decimal` need nothing: qsat2 names its precision
wherever it rounds with them.
"""

import functools
import inspect
from collections.abc import Callable, Generator
from typing import ParamSpec, TypeVar, cast

import gmpy2
import numpy as np

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")
_DOUBLE_BITS = 53


def isolated(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Run a function, or each step of a generator, under the default rounding, range and traps."""

    def call(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Value:
        callers = gmpy2.get_context()
        # A plugin's field may count on these three. qsat2 does not.
        own = gmpy2.context(precision=max(callers.precision, _DOUBLE_BITS))
        own.allow_complex, own.rational_division = callers.allow_complex, callers.rational_division
        gmpy2.set_context(own)
        try:
            with np.errstate(all="warn", under="ignore"):
                return function(*args, **kwargs)
        finally:
            gmpy2.set_context(callers)

    def steps(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Generator[object, None, None]:
        inner, end = cast(Generator[object, None, None], function(*args, **kwargs)), object()
        while (item := _step(inner, end)) is not end:
            yield item

    chosen = cast(Callable[_Arguments, _Value], steps) if inspect.isgeneratorfunction(function) else call
    return functools.wraps(function)(chosen)


@isolated
def _step(generator: Generator[object, None, None], end: object) -> object:
    return next(generator, end)
