"""Compression, and writes that are whole or not at all."""

import gzip
import os

import pytest

import qsat2


def test_compressed_files_that_are_damaged_or_expand_too_far(tmp_path, monkeypatch):
    path, packed = tmp_path / "in.gz", gzip.compress(b"qubits 1" + b"\n" * 10**7)
    path.write_bytes(packed[:-20])
    with pytest.raises(qsat2.InputError, match="damaged"):
        qsat2.read(path)
    monkeypatch.setattr("qsat2.limits.FREE_EXPANSION_BYTES", 10**6)
    path.write_bytes(packed)
    with pytest.raises(qsat2.LimitError, match="larger than the limit"):
        qsat2.read(path)


@pytest.mark.parametrize("failure", [KeyboardInterrupt, OSError(28, "No space left on device")])
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, failure):
    def fail(_):
        raise failure

    path = tmp_path / "instance.qsat"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((KeyboardInterrupt, qsat2.InputError)):
        qsat2.Instance(2).write(path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"
