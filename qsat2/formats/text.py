"""From bytes to lines, however an editor saved them."""

from __future__ import annotations

import codecs
import gc
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from gmpy2 import mpz

from qsat2.errors import InputError, excerpt
from qsat2.numbers.notation.parser import TYPOGRAPHY

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_RARE_LINE_ENDS = re.compile("[\x85\u2028\u2029]")
_BLOCK = 2**17


@contextmanager
def without_collection() -> Iterator[None]:
    """Millions of new lists would set off the cycle collector again and again, to free nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


def decode(data: bytes | str, name: str) -> str:
    """Text with "\\n" at its line ends. Bytes of a legacy code page stay as escapes, harmless in comments."""
    text = data if isinstance(data, str) else _decoded(data, name)
    if "\r" in text:
        # This is the usual case of the pattern, and many times quicker.
        text = text.replace("\r\n", "\n") if "\r\r" not in text else text
        text = re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text
    text = text.rstrip("\x1a") if text.endswith("\x1a") else text
    if not text.isascii():
        text = text.lstrip("\ufeff")
        # Among ordinary line ends, such a character is more likely pasted into a comment than meant as one.
        if "\n" not in text.rstrip("\n"):
            text = _RARE_LINE_ENDS.sub("\n", text)
    return text


def needs_no_decoding(data: bytes) -> bool:
    """Whether `decode` would give the same characters, and `plain` too."""
    # A block stays in the cache for all three tests.
    parts = (data[start : start + _BLOCK] for start in range(0, len(data), _BLOCK))
    return all(part.isascii() and b"\r" not in part and b"\0" not in part for part in parts) and data[-1:] != b"\x1a"


def plain(text: str) -> str:
    """The text with ASCII in place of typographic signs and spaces."""
    # Many times quicker than str.translate, since few of the signs occur.
    for sign, spelling in () if text.isascii() else TYPOGRAPHY.items():
        text = text.replace(chr(sign), spelling or "")
    return text


def encoding_of(head: bytes) -> str | None:
    """The wide encoding that a file's first bytes show, or None for UTF-8 and the like."""
    marked = next((encoding for mark, encoding in _MARKS if head.startswith(mark)), None)
    if marked is None and head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    return marked


def _decoded(data: bytes, name: str) -> str:
    encoding = encoding_of(data[:256])
    try:
        text = data.decode(encoding) if encoding else data.decode("utf-8", "surrogateescape")
    except UnicodeDecodeError as error:
        raise InputError(f"{name}: this is not a text file, or it is cut short (byte {error.start})") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}:{line}: there is a NUL character, so this is not a text file, or it is damaged")
    return text


def as_text(content: str | bytes) -> str:
    return content if isinstance(content, str) else content.decode()


def concatenated(chunks: Iterable[str]) -> str:
    """As `"".join`, with half the fresh memory, since CPython lets a string grow in place.

    It grows by an eighth at a time, so the time is linear even where it is copied.
    """
    text, pending, size = "", [], 0
    for chunk in chunks:
        pending.append(chunk)
        size += len(chunk)
        if 8 * size > len(text):
            text += "".join(pending)
            pending, size = [], 0
    text += "".join(pending)
    return text


def blocks(text: str | bytes) -> Iterator[tuple[int, list[str]]]:
    """The lines, some thousands at a time, each time with the number of the first. Bytes must be ASCII."""
    start, number = 0, 1
    newline: Any = "\n" if isinstance(text, str) else b"\n"
    while start < len(text):
        end = text.find(newline, start + _BLOCK)
        end = len(text) - text.endswith(newline) if end < 0 else end
        lines = plain(as_text(text[start:end])).split("\n")
        yield number, lines
        start, number = end + 1, number + len(lines)


def without_comments(first: int, lines: list[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, first):
        if line and (line := line.partition("#")[0].strip()):
            yield number, line


def statements(text: str | bytes) -> Iterator[tuple[int, str]]:
    """Each line that holds more than a `#` comment, with its number."""
    for block in blocks(text):
        yield from without_comments(*block)


_INTEGER = re.compile(r"[-+]?[0-9]+")


def whole_number(token: str, what: str) -> int:
    if not _INTEGER.fullmatch(token):
        raise InputError(f"{what} must be a whole number, not {excerpt(token)}")
    return int(token) if len(token) < 20 else int(mpz(token.lstrip("+"), 10))
