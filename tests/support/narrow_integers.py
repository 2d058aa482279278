"""NumPy as it is before version 2 on Windows, where an integer has 32 bits unless more are asked for."""

import importlib
import pkgutil
import types
from contextlib import contextmanager, suppress

import numpy as np
import pytest

import qsat2
import qsat2_backends
import qsat2_plugins

# These give indices, which have 64 bits there too, or reinterpret bytes.
_INDEXING = {
    *("argmax", "argmin", "argpartition", "argsort", "argwhere", "bincount", "count_nonzero", "digitize"),
    *("flatnonzero", "frombuffer", "lexsort", "nonzero", "ravel_multi_index", "searchsorted", "unravel_index"),
}


def _asks_for_64_bits(value):
    if isinstance(value, list | tuple):
        return any(map(_asks_for_64_bits, value))
    if isinstance(value, int):
        return not -(2**31) <= value < 2**31
    with suppress(TypeError, ValueError):
        return np.asarray(memoryview(value)).dtype in (np.int64, np.uint32, np.uint64)
    return value is np.int64 or (isinstance(value, np.dtype | str) and str(value) in ("int64", "i8", "<i8"))


def _narrowed(array):
    return array.astype(np.int32)


def _with_narrow_default(function):
    def call(*arguments, **options):
        result = function(*arguments, **options)
        if not (isinstance(result, np.ndarray) and result.dtype == np.int64):
            return result
        given = [*arguments, *options.values()]
        wide = _asks_for_64_bits(given) and not any(value is int for value in given)
        return result if wide else _narrowed(result)

    return call


def modules():
    for package in qsat2, qsat2_backends, qsat2_plugins:
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            yield importlib.import_module(found.name)


@contextmanager
def narrow_default():
    """Only qsat2's own calls of NumPy's functions are affected. The methods of arrays are out of reach."""
    narrow = types.ModuleType("numpy")
    vars(narrow).update(vars(np))
    for name, value in vars(np).items():
        if callable(value) and not isinstance(value, type | np.ufunc) and name not in _INDEXING and name[0] != "_":
            setattr(narrow, name, _with_narrow_default(value))
    with pytest.MonkeyPatch.context() as patch:
        for module in modules():
            if getattr(module, "np", None) is np:
                patch.setattr(module, "np", narrow)
        yield narrow
