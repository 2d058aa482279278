"""Bytes from and to files: compression, standard streams, and writes that are whole or not at all."""

from __future__ import annotations

import importlib
import io
import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, TypeAlias

from qsat2 import limits
from qsat2.errors import InputError, LimitError

PathName: TypeAlias = str | os.PathLike[str]

_MAGIC = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\x00": "lzma", b"BZh": "bz2"}
_SUFFIXES = {".gz": "gzip", ".xz": "lzma", ".bz2": "bz2"}
_CHUNK = 2**22


def display_name(path: PathName) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a file name, not {type(path).__name__}")
    return "<stdin>" if path == "-" else os.fspath(path)


def read_bytes(path: PathName) -> bytes:
    """The content of a file, or of standard input for "-", decompressed if it is compressed."""
    name = display_name(path)
    try:
        if path == "-":
            data = _read_all(sys.stdin.buffer, limits.FILE_BYTES, name)
        else:
            with open(path, "rb") as file:
                data = _read_all(file, limits.FILE_BYTES, name)
    except OSError as error:
        raise InputError(f"{name}: cannot read: {error.strerror or error}") from None
    for magic, module in _MAGIC.items():
        if data.startswith(magic):
            return _decompressed(data, module, name)
    return data


def _read_all(file: IO[bytes], limit: int, name: str) -> bytes:
    content = io.BytesIO()
    while chunk := file.read(_CHUNK):
        content.write(chunk)
        if content.tell() > limit:
            raise LimitError(f"{name}: the content is larger than the limit for this file, {limit:,} bytes")
    return content.getvalue()


def _decompressed(data: bytes, module: str, name: str) -> bytes:
    import lzma
    import zlib

    limit = min(limits.FILE_BYTES, max(limits.FREE_EXPANSION_BYTES, limits.EXPANSION_RATIO * len(data)))
    try:
        with importlib.import_module(module).open(io.BytesIO(data)) as file:
            return _read_all(file, limit, name)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name}: the compressed data is damaged: {error}") from None


@contextmanager
def replacing(path: PathName) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only if the block ends well."""
    name = display_name(path)
    try:
        existing = os.stat(path) if os.path.exists(path) else None
        if existing is not None and not stat.S_ISREG(existing.st_mode):
            # A device or a pipe cannot be replaced.
            with open(path, "wb") as stream:
                yield stream
            return
        target = os.path.realpath(path)
        temporary = os.path.join(os.path.dirname(target), f".qsat2-{os.urandom(6).hex()}.tmp")
        try:
            with open(temporary, "xb") as file:
                if existing is not None:
                    os.chmod(temporary, stat.S_IMODE(existing.st_mode))
                yield file
                file.flush()
                os.fsync(file.fileno())
            os.replace(temporary, target)
        finally:
            with suppress(OSError):
                os.unlink(temporary)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: cannot write: {error.strerror or error}") from None


def write_text(path: PathName, chunks: Iterable[str]) -> None:
    """Write UTF-8 to a file, compressed as its name says, or to standard output for "-"."""
    if path == "-":
        for chunk in chunks:
            sys.stdout.write(chunk)
        sys.stdout.flush()
        return
    module = _SUFFIXES.get(os.path.splitext(display_name(path))[1].lower())
    with replacing(path) as file:
        sink: Any = importlib.import_module(module).open(file, "wb") if module else file
        try:
            for chunk in chunks:
                sink.write(chunk.encode(errors="backslashreplace"))
        finally:
            if module:
                sink.close()
