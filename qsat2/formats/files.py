"""Bytes from and to files: standard streams, and writes that are whole or not at all."""

from __future__ import annotations

import errno
import io
import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from itertools import chain
from typing import IO, TypeAlias

from qsat2 import limits
from qsat2.errors import InputError, LimitError, excerpt, located, wrong_type
from qsat2.formats.compression import CHUNK, compressed, compression_named, compression_of, decompressed
from qsat2.runtime.pipes import is_closed_pipe

PathName: TypeAlias = str | os.PathLike[str]

_NOT_TEXT = {
    b"PK\x03\x04": "a zip archive or a workbook: unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Office document: save it as CSV or as plain text",
    b"\x28\xb5\x2f\xfd": "compressed with zstd: decompress it, or use gzip, xz or bzip2",
    b"\x5d\x00\x00\x80\x00": "compressed with lzma: decompress it, or use gzip, xz or bzip2",
    b"\x93NUMPY": "a NumPy array: numpy.load reads it, and qsat2.Instance.from_arrays or qsat2.generate takes that",
    b"\x89PNG": "a picture",
    b"%PDF": "a PDF document",
}
# A pair in Python's `marshal` format, whose first item is the name of a class.
_MARSHALLED_OPERATOR = re.compile(rb"[()\xa8\xa9]\x02.{2,8}(?:Qubit|Fermion|Boson|Quad)Operator", re.DOTALL)
_DESCRIPTOR = re.compile(r"(?:/dev|/proc/(?P<process>[0-9]+)(?:/task/[0-9]+)?)/fd/(?P<number>[0-9]{1,9})")
_MOST_LINKS = 40
_ANY_WRITER = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def display_name(path: PathName) -> str:
    if not isinstance(path, str | os.PathLike):
        raise wrong_type(path, "a file name")
    name = "<stdin>" if path == "-" else os.fsdecode(path)
    if "\0" in name:
        raise InputError(f"{excerpt(name)} cannot be the name of a file")
    return name


def read_bytes(path: PathName) -> bytes:
    """The content of a file, or of standard input for "-", decompressed if it is compressed."""
    name = display_name(path)
    if "\n" in name and not os.path.exists(path):
        raise InputError(f"expected a file name, not the text {excerpt(name)}: qsat2.parse reads an instance's text")
    with located(name):
        chunks = read_chunks(path, limits.FILE_BYTES)
        # If the first chunk is all, it is never copied.
        content = io.BytesIO(next(chunks, b""))
        content.seek(0, os.SEEK_END)
        content.writelines(chunks)
    return content.getvalue()


def read_chunks(path: PathName, largest: int = CHUNK) -> Iterator[bytes]:
    """As `read_bytes`, in parts, or whole if it is plain and within `largest`. Errors do not name the file."""
    try:
        if path == "-" and sys.stdin is None:
            raise OSError(errno.EBADF, "standard input is closed")
        with nullcontext(sys.stdin.buffer) if path == "-" else open(path, "rb") as file:
            size, head = _size_left(file), file.read(CHUNK)
            _check_size(size)
            for magic, what in _NOT_TEXT.items():
                if head.startswith(magic):
                    raise InputError(f"this is not a text file, but {what}")
            if _MARSHALLED_OPERATOR.match(head):
                raise InputError(
                    "this is not a text file, but OpenFermion's binary format, which is unsafe to open: save a "
                    "QubitOperator with save_operator(..., plain_text=True), or give it to Hamiltonian.from_operator"
                )
            chunks: Iterator[bytes] = chain([head], iter(partial(file.read, CHUNK), b""))
            if compression := compression_of(head):
                chunks = decompressed(chunks, compression, size)
            elif len(head) < size <= largest:
                file.seek(-len(head), os.SEEK_CUR)
                chunks = iter([file.read()])
            total = 0
            for chunk in chunks:
                _check_size(total := total + len(chunk))
                yield chunk
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror or error}") from None


def _size_left(file: IO[bytes]) -> int:
    """0 for a pipe, which does not say."""
    with suppress(OSError):
        return max(0, os.fstat(file.fileno()).st_size - file.tell())
    return 0


def _check_size(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise LimitError(f"the content is larger than the limit of {limits.FILE_BYTES:,} bytes")


def is_stream(path: PathName) -> bool:
    """Whether output goes to a pipe, a device or something already open, none of which can be replaced."""
    return path == "-" or bool(_descriptor(path)) or (os.path.exists(path) and not os.path.isfile(path))


def _descriptor(path: PathName) -> re.Match[str] | None:
    """Names such as /dev/stdout are links to a descriptor, and from there to the file that the shell opened."""
    name = os.fspath(path)
    for _ in range(_MOST_LINKS):
        name = os.path.join(os.path.realpath(os.path.dirname(name)), os.path.basename(name))
        if (found := _DESCRIPTOR.fullmatch(name)) or not os.path.islink(name):
            return found
        name = os.path.join(os.path.dirname(name), os.readlink(name))
    raise InputError(f"{display_name(path)}: cannot write: {os.strerror(errno.ELOOP)}")


def check_writable(path: PathName) -> None:
    """Call this before long work too, so that its outcome is not lost to a mistyped name."""
    name = display_name(path)
    if path != "-" and (os.path.isdir(path) or not os.path.basename(name)):
        raise InputError(f"{name}: cannot write: that is the name of a folder")
    if is_stream(path):
        return
    # Replacing a file needs only its folder's permission, and root has that of every file.
    if os.path.exists(path) and not (os.access(path, os.W_OK) and os.stat(path).st_mode & _ANY_WRITER):
        raise InputError(f"{name}: cannot write: the file is read-only")
    if not os.path.isdir(os.path.dirname(os.path.realpath(path))):
        raise InputError(f"{name}: cannot write: there is no such folder")


@contextmanager
def replacing(path: PathName) -> Iterator[IO[bytes]]:
    """A file that takes the place of `path` only if the block ends well. A stream is written as it goes."""
    check_writable(path)
    try:
        with _opened_stream(path) if is_stream(path) else _replacement(os.path.realpath(path)) as file:
            yield file
    except OSError as error:
        if is_closed_pipe(error) and is_stream(path):
            raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
        raise InputError(f"{display_name(path)}: cannot write: {error.strerror or error}") from None


def _opened_stream(path: PathName) -> IO[bytes]:
    for standard in filter(None, (sys.stdout, sys.stderr)):
        standard.flush()
    found = _descriptor(path)
    if found and int(found["process"] or os.getpid()) == os.getpid():
        # Opening the name again would not share the position with others who write there.
        return open(int(found["number"]), "wb", closefd=False)
    return open(path, "ab")


@contextmanager
def _replacement(target: str) -> Iterator[IO[bytes]]:
    temporary = os.path.join(os.path.dirname(target), f".qsat2-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as file:
            if os.path.exists(target):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            os.unlink(temporary)


def write_text(path: PathName, chunks: Iterable[str]) -> None:
    """Write UTF-8 to a file, whole or not at all.

    Args:
        path: Its name, or "-" for standard output. It is compressed if the name ends in .gz, .xz or .bz2.
        chunks: The text, in parts.

    Raises:
        InputError: The file cannot be written.
    """
    if path == "-":
        for chunk in chunks:
            sys.stdout.write(chunk)
        sys.stdout.flush()
        return
    encoded = (chunk.encode(errors="backslashreplace") for chunk in chunks)
    with replacing(path) as file:
        file.writelines(compressed(encoded, compression_named(display_name(path))))
