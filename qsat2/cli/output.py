"""What commands share in writing their answers."""

import os
import re
import sys
from collections.abc import Iterable

from qsat2.errors import InputError
from qsat2.formats.files import check_writable, is_stream, write_text


def keep_input(source: str, output: str) -> None:
    """Before any work, refuse an output that cannot be written, or that would take the place of the input."""
    check_writable(output)
    if not is_stream(output) and all(map(os.path.isfile, (source, output))) and os.path.samefile(source, output):
        raise InputError(f"{output}: the output would overwrite the input")


def chosen_format(asked: str | None, output: str) -> str:
    return asked or ("json" if re.search(r"\.jsonl?(\.gz|\.xz|\.bz2)?$", output.lower()) else "text")


def write_lines(path: str, lines: Iterable[str]) -> None:
    write_text(path, [f"{line}\n" for line in lines])


def print_beside(table: str, lines: Iterable[str]) -> None:
    """Print a summary, on standard error if it could otherwise end up within the table."""
    print(*lines, sep="\n", file=sys.stderr if is_stream(table) and table != os.devnull else sys.stdout)
