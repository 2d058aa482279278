"""Matplotlib figures, made without pyplot so that no window or global state is involved."""

from __future__ import annotations

import os
from typing import Any

from qsat2.errors import InputError
from qsat2.extras import require
from qsat2.formats.files import PathName, display_name, replacing

PICTURE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "eps")


def new_figure(size: tuple[float, float]) -> Any:
    return require("matplotlib.figure", "plot", "drawing").Figure(figsize=size, layout="constrained")


def picture_format(path: PathName) -> str:
    """Call this before long work, so that a bad name or a missing library is reported first."""
    require("matplotlib", "plot", "drawing")
    suffix = os.path.splitext(display_name(path))[1][1:].lower()
    if suffix not in PICTURE_FORMATS:
        raise InputError(f"{display_name(path)}: a picture's name must end in .{', .'.join(PICTURE_FORMATS)}")
    return suffix


def save_figure(figure: Any, path: PathName | None) -> Any:
    if path is not None:
        suffix = picture_format(path)
        with replacing(path) as file:
            figure.savefig(file, format=suffix, dpi=110)
    return figure
