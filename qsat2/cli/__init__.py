"""The command line."""

from qsat2.cli.main import main

__all__ = ["main"]
