"""Optional libraries, imported where they are needed."""

import importlib
from typing import Any

from qsat2.errors import MissingExtraError


def require(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs {module.partition('.')[0]} ({error}). "
            f'In your clone of qsat2, run: pip install ".[{extra}]"'
        ) from None
