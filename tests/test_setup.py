"""No build leaves an old compiled module in use. The real setup.py builds a package of one line."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("Cython")


@pytest.fixture
def project(tmp_path):
    shutil.copy(Path(__file__).parents[1] / "setup.py", tmp_path)
    for folder in ("qsat2", "backends/qsat2_backends", "plugins/qsat2_plugins"):
        (tmp_path / folder).mkdir(parents=True)
        (tmp_path / folder / "__init__.py").touch()
    (tmp_path / "qsat2" / "loop.py").write_text("steps = 1\n")
    (tmp_path / "qsat2" / "loop.pxd").write_text("cdef int steps\n")
    return tmp_path


def build(project, *arguments):
    """With a C compiler that always fails."""
    command = [sys.executable, "setup.py", *arguments]
    return subprocess.run(command, cwd=project, env=os.environ | {"CC": "false"}, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("types", "succeeds"), [("cdef int steps\n", True), ("cdef cdef\n", False)], ids=["C", "Cython"]
)
def test_a_failed_rebuild_leaves_the_source_in_use(project, types, succeeds):
    (project / "qsat2" / "loop.pxd").write_text(types)
    for old in ("loop.so", "moved.so"):
        (project / "qsat2" / old).touch()
    assert (build(project, "build_ext", "--inplace").returncode == 0) == succeeds
    assert sorted(os.listdir(project / "qsat2")) == ["__init__.py", "loop.pxd", "loop.py"]


def test_modules_that_have_moved_stay_out_of_a_wheel(project):
    (built := project / "lib" / "qsat2").mkdir(parents=True)
    for old in ("moved.py", "moved.abi3.so", "__init__.abi3.so"):
        (built / old).touch()
    assert build(project, "build", "--build-lib", "lib").returncode == 0
    assert sorted(os.listdir(built)) == ["__init__.py", "loop.pxd", "loop.py"]
