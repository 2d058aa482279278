"""Matplotlib figures, made without pyplot so that no window or global state is involved."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from typing import TYPE_CHECKING

from qsat2.errors import InputError
from qsat2.extras import require
from qsat2.formats.files import PathName, check_writable, display_name, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "eps")


def _import_matplotlib() -> None:
    """Its import fails if MPLBACKEND names a backend that is not installed, as in a shell that Jupyter started.

    Our figures need no backend. The choice is still handed on if it is valid, for the caller's own plots.
    """
    chosen = None if "matplotlib" in sys.modules else os.environ.pop("MPLBACKEND", None)
    try:
        matplotlib = require("matplotlib", "plot", "drawing")
    finally:
        if chosen is not None:
            os.environ["MPLBACKEND"] = chosen
    if chosen:
        with suppress(ValueError):
            matplotlib.rcParams["backend"] = chosen


def new_figure(size: tuple[float, float]) -> Figure:
    _import_matplotlib()
    return require("matplotlib.figure", "plot", "drawing").Figure(figsize=size, layout="constrained")


def picture_format(path: PathName) -> str:
    """Call this before long work, so that a bad name or a missing library is reported first."""
    _import_matplotlib()
    suffix = os.path.splitext(display_name(path))[1][1:].lower()
    if suffix not in PICTURE_FORMATS:
        raise InputError(f"{display_name(path)}: a picture's name must end in .{', .'.join(PICTURE_FORMATS)}")
    check_writable(path)
    return suffix


def save_figure(figure: Figure, path: PathName | None) -> Figure:
    if path is not None:
        suffix = picture_format(path)
        with replacing(path) as file:
            figure.savefig(file, format=suffix, dpi=110)
    return figure
