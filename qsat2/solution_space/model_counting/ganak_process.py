"""Run as a script: count the models of `[variables, clauses]` from a line of standard input, in hexadecimal."""

import json
import os
import sys
import threading
from contextlib import suppress


def end_with_parent() -> None:
    """Standard input ends when the parent does, even if it is killed. Ganak counts without the interpreter's lock."""
    with suppress(OSError):
        os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main() -> None:
    import pyganak

    # Only this process is affected, and pyganak passes its count through decimal text.
    sys.set_int_max_str_digits(0)
    variables, clauses = json.loads(sys.stdin.readline())
    threading.Thread(target=end_with_parent, daemon=True).start()
    counter = pyganak.Counter()
    counter.new_vars(variables)
    counter.add_clauses(clauses)
    print(f"\ncount {counter.count():x}")


if __name__ == "__main__":
    main()
