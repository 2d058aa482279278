"""`qsat2 scan`, and the pictures of scans."""

import json

import pytest

import qsat2

XY_RING = "-J (X0 X1 + X1 X2 + X2 X0)\n-(1 - J) (Y0 Y1 + Y1 Y2 + Y2 Y0)\n-h (Z0 + Z1 + Z2)\n"
TRIANGLE = "qubits 3\nforbid 0 1 : 0, 1, -t, 0\nforbid 1 2 : 0, 1, -t, 0\nforbid 2 0 : 0, 1, -2, 0\nallow 0 : 1, 1\n"


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ring.txt").write_text(XY_RING)
    (tmp_path / "triangle.qsat").write_text(TRIANGLE)
    return tmp_path


def test_json_and_a_picture(cli, files):
    status, *_ = cli("scan", "ring.txt", "--over", "h=1/2:1", "--set", "J=4/5", "-o", "out.json", "--plot", "out.svg")
    stored = json.loads((files / "out.json").read_text())
    assert status == 0 and stored["points"] == [{"exact": "4/5", "value": 0.8}] and stored["exact"]
    assert "their gap" in (files / "out.svg").read_text()


def test_an_instance(cli, files):
    assert cli("scan", "triangle.qsat", "--over", "t=-oo:oo")[:2] == (0, "sat at t = -sqrt(2)/2 and t = sqrt(2)/2\n")
    found = qsat2.scan(qsat2.read("triangle.qsat", parameters=["t"]), "t", 0, "oo")
    marks = qsat2.draw(found).axes[0].lines[-1]
    assert list(marks.get_xdata()) == [pytest.approx(0.5**0.5)]


def test_the_time_limit(cli, files):
    status, output, _ = cli("scan", "ring.txt", "--over", "h=0:1", "--set", "J=4/5", "--time-limit", "1e-6")
    assert status == 3 and "time limit" in output


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--over h=1", "expected NAME=LOW:HIGH"),
        ("--over h=1:0 --set J=1", "is empty"),
        ("--over h=0:1", "declare it"),
        ("--over h=0:1 --over J=0:1", "varies one parameter"),
        ("--over h=0:1 --set h=1", "both --over and --set"),
        ("--over g=0:1 --set h=1 --set J=1", "has no such name"),
        ("--over h=0:1 --set J=3,j=4", "gives j a value, but ring.txt has no such name"),
        ("--over h=0:1 --set J=3,J=4", "gives J two values"),
        ("--over h=0:1 --set J=0,8", "a decimal needs a point"),
        ("--over h=0:1 --set J=1 --plot out.doc", "a picture's name"),
        ("--over h=0:1 --set J=1 -o ring.txt", "overwrite the input"),
    ],
)
def test_bad_input(cli, files, options, message):
    status, _, errors = cli("scan", "ring.txt", *options.split())
    assert status == 2 and message in errors
