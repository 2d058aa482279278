"""What commands share in writing their answers."""

import os
from collections.abc import Iterable

from qsat2.errors import InputError
from qsat2.formats.files import write_text


def keep_input(source: str, output: str) -> None:
    if os.path.isfile(source) and os.path.isfile(output) and os.path.samefile(source, output):
        raise InputError(f"{output}: the output would overwrite the input")


def write_lines(path: str, lines: Iterable[str]) -> None:
    write_text(path, [f"{line}\n" for line in lines])
