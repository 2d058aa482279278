"""Guessing what separates the cells of a table, for every reader of tables."""

from __future__ import annotations

import re


def delimiter_of(line: str, marks: str, enclosed: str = "", *, is_header: bool = False) -> str | None:
    """One of `marks`, or None if the line has none outside the parts of a cell that match the pattern `enclosed`.

    In a header the commonest mark wins. In a row, decimal commas can outnumber the delimiters, so the earliest of
    `marks` wins.
    """
    outside = re.sub(enclosed, "", line) if enclosed else line
    present = (mark for mark in marks if mark in outside)
    return max(present, key=outside.count, default=None) if is_header else next(present, None)
