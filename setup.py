"""Compile each module that has a .pxd file beside it; without a C compiler, install the source alone."""

import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
}


class AllOrNothing(build_ext):
    """Compiled modules call each other at C level, so half of them is worse than none."""

    def build_extensions(self) -> None:
        self.parallel = True
        try:
            super().build_extensions()
        except (BaseError, CCompilerError) as error:
            print(f"qsat2: installing without the compiled core ({error})", file=sys.stderr)
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []


extensions = [
    Extension(
        ".".join(types.with_suffix("").parts),
        [str(types.with_suffix(".py"))],
        extra_compile_args=[] if sys.platform == "win32" else ["-O2", "-g0"],
    )
    for types in sorted(Path("qsat2").rglob("*.pxd"))
]

setup(
    packages=[*find_packages(include=["qsat2", "qsat2.*"]), "qsat2_backends", "qsat2_plugins"],
    package_dir={
        "qsat2": "qsat2",
        "qsat2_backends": "backends/qsat2_backends",
        "qsat2_plugins": "plugins/qsat2_plugins",
    },
    package_data={"": ["py.typed", "*.pxd"]},
    include_package_data=False,
    ext_modules=cythonize(extensions, compiler_directives=DIRECTIVES, build_dir="build/cython", quiet=True),
    cmdclass={"build_ext": AllOrNothing},
)
