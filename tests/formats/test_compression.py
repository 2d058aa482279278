"""Every stream of a compressed file is read, or the file is refused."""

import bz2
import gzip
import lzma
import random

import pytest

import qsat2
from qsat2.formats.files import read_bytes, write_text

each_format = pytest.mark.parametrize("library", [gzip, lzma, bz2], ids=lambda library: library.__name__)
FIRST, SECOND = b"forbid 0 : 1, 0\n", b"forbid 0 : 0, 1\n"


@pytest.fixture
def read(tmp_path):
    def read(data):
        (tmp_path / "file").write_bytes(data)
        return read_bytes(tmp_path / "file")

    return read


@each_format
@pytest.mark.parametrize("chunk", [7, 64, 2**18])
def test_all_streams_are_read(read, monkeypatch, library, chunk):
    monkeypatch.setattr("qsat2.formats.files.CHUNK", chunk)
    monkeypatch.setattr("qsat2.formats.compression.CHUNK", chunk)
    parts = [FIRST, b"", random.Random(0).randbytes(999), b"\n" * 9999, SECOND]
    for padding in {gzip: (0, 1, 512), lzma: (0, 4, 512), bz2: (0,)}[library]:
        assert read(b"".join(library.compress(part) + bytes(padding) for part in parts)) == b"".join(parts)


@each_format
def test_a_foreign_tail_is_refused(read, library):
    others = [other.compress(SECOND) for other in (gzip, lzma, bz2) if other is not library]
    for tail in [SECOND, b"\n", bytes(4) + SECOND, *others, *[bytes(3)] * (library is not gzip)]:
        with pytest.raises(qsat2.InputError, match=r"file: .*what follows byte \d+ is not"):
            read(library.compress(FIRST) + tail)


@each_format
def test_damage_to_a_later_stream_never_drops_it(read, library):
    first, second = library.compress(FIRST), library.compress(SECOND)
    for place in range(len(second)):
        if place:
            with pytest.raises(qsat2.InputError, match="cut short"):
                read(first + second[:place])
        try:
            # Some bytes, such as gzip's time, mean nothing.
            assert read(first + second[:place] + bytes([second[place] ^ 0x41]) + second[place + 1 :]) == FIRST + SECOND
        except qsat2.InputError as error:
            assert "damaged" in str(error)


@pytest.mark.parametrize(("suffix", "library"), [(".gz", gzip), (".XZ", lzma), (".bz2", bz2)])
def test_output_is_reproducible(tmp_path, suffix, library):
    paths = [tmp_path / f"{name}{suffix}" for name in "ab"]
    for path in paths:
        write_text(path, ["qubits ", "3\n"])
    assert paths[0].read_bytes() == paths[1].read_bytes() and library.decompress(paths[0].read_bytes()) == b"qubits 3\n"
    assert library is not gzip or paths[0].read_bytes()[3:8] == bytes(5), "a name or a time is in the header"


@each_format
def test_a_file_that_expands_too_far(read, monkeypatch, library):
    monkeypatch.setattr("qsat2.limits.FREE_EXPANSION_BYTES", 10**5)
    with pytest.raises(qsat2.LimitError, match="200 times"):
        read(library.compress(b"\n" * 10**6))


def test_a_large_file_is_refused_from_its_beginning(read, monkeypatch):
    monkeypatch.setattr("qsat2.limits.FREE_EXPANSION_BYTES", 10**6)
    monkeypatch.setattr("qsat2.limits.FILE_BYTES", 10**7)
    with pytest.raises(qsat2.LimitError, match="about"):
        read(gzip.compress(random.Random(0).randbytes(10**5).hex().encode()) * 80)


@each_format
def test_a_file_that_is_tried_first_is_still_read_whole(read, monkeypatch, library):
    monkeypatch.setattr("qsat2.formats.compression._EARLY_BYTES", 10**6)
    content = b"\n" * 3 * 10**6 + random.Random(0).randbytes(10**5).hex().encode()
    assert read(library.compress(content) * 2) == content * 2
    with pytest.raises(qsat2.InputError, match="cut short"):
        read(library.compress(content)[:-1])
