"""Telling that the reader of a pipe has gone."""

import errno
import sys


def is_closed_pipe(error: OSError) -> bool:
    """For an error in writing. Windows reports an invalid argument, as it does, with the name, for a bad name."""
    on_windows = sys.platform == "win32"
    return isinstance(error, BrokenPipeError) or (on_windows and error.errno == errno.EINVAL and error.filename is None)
