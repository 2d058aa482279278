"""Compile each module that has a .pxd file beside it; without a C compiler, install the source alone.

Python prefers a compiled module to its source, so no build may leave an old one behind, however it ends.
"""

import sys
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import BaseError, CCompilerError

FOLDERS = {"qsat2": "qsat2", "qsat2_backends": "backends/qsat2_backends", "qsat2_plugins": "plugins/qsat2_plugins"}
COMPILED = (".so", ".pyd")
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,
    "infer_types": True,
    "boundscheck": False,
    "wraparound": False,
    "initializedcheck": False,
    "cdivision": True,
}


def remove_compiled_from_source() -> None:
    for folder in FOLDERS.values():
        for module in list(Path(folder).rglob("*")):
            # Those of another version of Python belong to another installation.
            if "".join(module.suffixes) in EXTENSION_SUFFIXES:
                module.unlink()


class OnlyCurrentFiles(build_py):
    """A wheel takes all that is in the build folder, which keeps modules that have since moved."""

    def run(self) -> None:
        for package, folder in FOLDERS.items():
            root = Path(self.build_lib, package)
            for built in [path for path in root.rglob("*") if path.is_file()]:
                source = Path(folder, built.relative_to(root))
                if built.suffix in COMPILED:
                    source = source.with_name(source.name.partition(".")[0] + ".pxd")
                if not source.exists():
                    built.unlink()
        super().run()


class AllOrNothing(build_ext):
    """Compiled modules call each other at C level, so half of them is worse than none."""

    def run(self) -> None:
        if self.inplace:
            remove_compiled_from_source()
        super().run()

    def build_extensions(self) -> None:
        self.parallel = True
        try:
            super().build_extensions()
        except (BaseError, CCompilerError) as error:
            print(f"qsat2: installing without the compiled core ({error})", file=sys.stderr)
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []


def translated() -> list[Extension]:
    extensions = [
        Extension(
            ".".join((package, *types.relative_to(folder).with_suffix("").parts)),
            [str(types.with_suffix(".py"))],
            extra_compile_args=[] if sys.platform == "win32" else ["-O2", "-g0"],
        )
        for package, folder in FOLDERS.items()
        for types in sorted(Path(folder).rglob("*.pxd"))
    ]
    try:
        return cythonize(extensions, compiler_directives=DIRECTIVES, build_dir="build/cython", quiet=True)
    except BaseException:
        remove_compiled_from_source()
        raise


setup(
    packages=[
        *find_packages(include=["qsat2", "qsat2.*"]),
        *(name for top in ("backends", "plugins") for name in find_packages(top)),
    ],
    package_dir=FOLDERS,
    package_data={"": ["py.typed", "*.pxd"]},
    include_package_data=False,
    ext_modules=translated(),
    cmdclass={"build_py": OnlyCurrentFiles, "build_ext": AllOrNothing},
)
