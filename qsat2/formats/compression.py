"""gzip, xz and bzip2. A file may hold several streams, as `cat` and parallel compressors make it.

The standard library's file readers stop without a word at bytes that they do not know after a stream, so the
streams are walked here.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from itertools import tee
from typing import NamedTuple, Protocol

from qsat2 import limits
from qsat2.errors import InputError, LimitError

CHUNK = 2**18
_EARLY_BYTES = 2**24
# Compressed data is taken in parts this small, so that the ratio so far is known well.
_PART = 2**13


class CutShortError(InputError):
    """The file ends within a stream."""


class _Compressor(Protocol):
    def compress(self, data: bytes, /) -> bytes: ...

    def flush(self) -> bytes: ...


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...

    @property
    def unused_data(self) -> bytes: ...

    def decompress(self, data: bytes, /, max_length: int) -> bytes: ...


class _Codec(NamedTuple):
    compressor: Callable[[], _Compressor]
    decompressor: Callable[[], _Decompressor]
    error: type[Exception]


def _gzip() -> _Codec:
    import zlib

    # With this window, zlib writes a gzip header that has neither a name nor a time, so output is reproducible.
    window = 16 + zlib.MAX_WBITS
    return _Codec(lambda: zlib.compressobj(wbits=window), lambda: zlib.decompressobj(window), zlib.error)


def _xz() -> _Codec:
    import lzma

    return _Codec(lzma.LZMACompressor, lambda: lzma.LZMADecompressor(lzma.FORMAT_XZ), lzma.LZMAError)


def _bzip2() -> _Codec:
    import bz2

    return _Codec(bz2.BZ2Compressor, bz2.BZ2Decompressor, OSError)


class Compression(NamedTuple):
    name: str
    suffix: str
    magic: bytes
    # Zero bytes may follow a stream in multiples of this; 0 if the format has no padding.
    padding: int
    # Python can be built without any of the libraries, so each is imported when it is needed.
    codec: Callable[[], _Codec]


_COMPRESSIONS = (
    Compression("gzip", ".gz", b"\x1f\x8b", 1, _gzip),
    Compression("xz", ".xz", b"\xfd7zXZ\x00", 4, _xz),
    Compression("bzip2", ".bz2", b"BZh", 0, _bzip2),
)
_LONGEST_MAGIC = max(len(compression.magic) for compression in _COMPRESSIONS)


def compression_named(name: str) -> Compression | None:
    return next((known for known in _COMPRESSIONS if name.lower().endswith(known.suffix)), None)


def compression_of(head: bytes) -> Compression | None:
    return next((known for known in _COMPRESSIONS if head.startswith(known.magic)), None)


def format_suffix(name: str) -> str:
    """ ".cnf" for "a.CNF.gz"."""
    compression = compression_named(name)
    return os.path.splitext(name.lower().removesuffix(compression.suffix if compression else ""))[1]


def compressed(chunks: Iterable[bytes], compression: Compression | None) -> Iterator[bytes]:
    """One stream. If `chunks` fails it has no end, so that a reader sees that it is not whole."""
    if compression is None:
        yield from chunks
        return
    compressor = compression.codec().compressor()
    # Ctrl-C is heard only between calls, and xz takes a second for a few megabytes.
    for chunk in chunks:
        yield from (compressor.compress(chunk[start : start + _PART]) for start in range(0, len(chunk), _PART))
    yield compressor.flush()


def decompressed(chunks: Iterator[bytes], compression: Compression, size: int) -> Iterator[bytes]:
    """The content of every stream. `size` is that of the file, or 0 if it is not known."""
    chunks, again = tee(chunk[start : start + _PART] for chunk in chunks for start in range(0, len(chunk), _PART))
    content = _content(chunks, compression, size)
    for chunk, given, taken in content:
        yield chunk
        if given > _EARLY_BYTES:
            # The caller keeps what it is given, so a file that may be refused is first tried with nothing kept.
            if _excess(2 * given / taken, size):
                _try_expansion(_content(again, compression, size))
            break
    del again
    yield from (chunk for chunk, _, _ in content)


def _try_expansion(content: Iterator[tuple[bytes, int, int]]) -> None:
    """Damage is left for the real reading to find, after the part that is whole."""
    try:
        any(given > limits.FREE_EXPANSION_BYTES for _, given, _ in content)
    except InputError as error:
        if isinstance(error, LimitError):
            raise


def _content(chunks: Iterator[bytes], compression: Compression, size: int) -> Iterator[tuple[bytes, int, int]]:
    """Each chunk, with how many bytes have been given and taken so far."""
    taken = given = 0

    def take() -> bytes:
        nonlocal taken
        chunk = next(chunks, b"")
        taken += len(chunk)
        return chunk

    codec, waiting = compression.codec(), take()
    while waiting:
        stream = codec.decompressor()
        try:
            for chunk in _stream_content(stream, waiting, take):
                given += len(chunk)
                if given > limits.FREE_EXPANSION_BYTES and (excess := _excess(given / taken, max(size, taken))):
                    raise LimitError(excess)
                yield chunk, given, taken
        except codec.error as error:
            raise InputError(f"the {compression.name} data is damaged: {error}") from None
        if not stream.eof:
            raise CutShortError(f"the {compression.name} data is damaged: it is cut short")
        end = taken - len(stream.unused_data)
        waiting = stream.unused_data.lstrip(b"\0")
        while len(waiting) < _LONGEST_MAGIC and (more := take()):
            waiting = (waiting + more).lstrip(b"\0")
        zeros = taken - len(waiting) - end
        padded_well = zeros % compression.padding == 0 if compression.padding else zeros == 0
        if not padded_well or not compression.magic.startswith(waiting[: len(compression.magic)]):
            raise InputError(
                f"the file is damaged, or something was added to it: what follows byte {end:,} "
                f"is not {compression.name} data"
            )


def _stream_content(stream: _Decompressor, waiting: bytes, take: Callable[[], bytes]) -> Iterator[bytes]:
    while not stream.eof:
        chunk = stream.decompress(waiting, max_length=CHUNK)
        yield chunk
        # zlib hands back the input that it has not reached; the others keep it.
        waiting = getattr(stream, "unconsumed_tail", b"")
        if not (chunk or waiting or stream.eof or (waiting := take())):
            return


def _excess(ratio: float, size: int) -> str | None:
    """The whole is judged by the part so far, or finding that it is too large would take gigabytes."""
    if ratio > limits.EXPANSION_RATIO:
        return (
            f"the content is larger than the limit for a compressed file, {limits.EXPANSION_RATIO} times its size: "
            "decompress it first"
        )
    if ratio * size > limits.FILE_BYTES:
        return f"the content, about {round(ratio * size):,} bytes, is larger than the limit of {limits.FILE_BYTES:,}"
    return None
