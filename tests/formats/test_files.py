"""Standard streams, and writes that are whole or not at all."""

import io
import os
import subprocess
import sys
import zipfile

import numpy as np
import pytest

import qsat2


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


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "/proc/self/fd/1", "link", "/dev/stderr"])
def test_a_name_for_a_standard_stream_keeps_the_file_behind_it(tmp_path, name):
    (tmp_path / "link").symlink_to("/dev/stdout")
    script = f"import qsat2.formats.files as f; f.write_text({name!r}, ['ours '])"
    with (tmp_path / "log").open("wb", buffering=0) as log:
        log.write(b"earlier ")
        subprocess.run([sys.executable, "-c", script], stdout=log, stderr=log, cwd=tmp_path, check=True)
        log.write(b"later")
    assert (tmp_path / "log").read_text() == "earlier ours later"


def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "link").symlink_to("real")
    qsat2.Instance(2).write(tmp_path / "link")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").read_text() == "qubits 2\n"


@pytest.mark.parametrize(
    "command",
    [
        ["generate", "haar", "--qubits", 9, "-o"],
        ["study", "--out"],
        ["sweep", "haar", "--qubits", 9, "--samples", 1, "--out"],
        ["sweep", "haar", "--qubits", 9, "--samples", 1, "--out", "-", "--plot"],
    ],
)
def test_a_read_only_file_is_kept(cli, tmp_path, command):
    if "--plot" in command:
        pytest.importorskip("matplotlib")
    path = tmp_path / "kept.png"
    path.write_text("old")
    path.chmod(0o444)
    status, output, errors = cli(*command, path)
    assert (status, output, path.read_text()) == (2, "", "old") and "read-only" in errors


@pytest.mark.parametrize(("name", "cause"), [("no/such", "no such folder"), ("new/", "a folder"), ("", "a folder")])
def test_names_that_cannot_be_written(tmp_path, name, cause):
    with pytest.raises(qsat2.InputError, match=cause):
        qsat2.Instance(2).write(f"{tmp_path}/{name}")


def test_the_size_is_checked_before_reading(tmp_path):
    with (tmp_path / "sparse").open("wb") as file:
        file.write(b"%PDF")
        file.truncate(2**32 + 1)
    with pytest.raises(qsat2.LimitError, match="4,294,967,296 bytes"):
        qsat2.read(tmp_path / "sparse")


def test_what_is_not_a_text_file(tmp_path):
    np.save(tmp_path / "a.npy", [[0, 1]])
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("sheet", "0,1")
    for given, advice in [
        (tmp_path / "a.npy", "numpy.load"),
        (tmp_path / "a.xlsx", "as CSV"),
        ("qubits 1\n", "qsat2.parse"),
        (io.StringIO("qubits 1"), "qsat2.parse"),
        (qsat2.Instance(1), "qsat2.solve"),
    ]:
        with pytest.raises(qsat2.InputError, match=advice):
            qsat2.read(given)
