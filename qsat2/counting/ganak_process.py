"""Run as a script: count the models of `[variables, clauses]` from standard input, in hexadecimal."""

import json
import sys


def main() -> None:
    import pyganak

    # Only this process is affected, and pyganak passes its count through decimal text.
    sys.set_int_max_str_digits(0)
    variables, clauses = json.load(sys.stdin)
    counter = pyganak.Counter()
    counter.new_vars(variables)
    counter.add_clauses(clauses)
    print(f"\ncount {counter.count():x}")


if __name__ == "__main__":
    main()
