"""Figures, whatever Matplotlib is told by the environment."""

import os
import subprocess
import sys
from pathlib import Path

EXAMPLE = Path(__file__).parents[2] / "examples" / "frustrated_triangle.qsat"


def python(backend, *arguments):
    environment = os.environ | {"MPLBACKEND": backend}
    return subprocess.run([sys.executable, *arguments], env=environment, check=True, capture_output=True, text=True)


def test_a_backend_from_another_environment(tmp_path):
    python("not_installed_here", "-m", "qsat2", "draw", EXAMPLE, "-o", tmp_path / "a.png")
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_valid_backend_stays_the_callers():
    script = (
        "import os, qsat2.display.figures as figures; figures.picture_format('a.png'); import matplotlib;"
        "print(matplotlib.get_backend(), os.environ['MPLBACKEND'])"
    )
    assert python("svg", "-c", script).stdout == "svg svg\n"
