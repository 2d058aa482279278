"""What it costs to be refused at each limit: python benchmarks/refusals.py [WORD]

Each case runs in a process of its own. The seconds are processor time, and the peak includes making the input.
"""

from __future__ import annotations

import multiprocessing
import resource
import sys
import tempfile
import time
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests" / "support"))

from excesses import CASES, error_of
from run import MEGABYTE

MOST_SECONDS, MOST_MEGABYTES = 2, 200
# A case that has gone wrong is stopped here, long before it could fill the machine.
_CEILINGS = {resource.RLIMIT_CPU: 20, resource.RLIMIT_DATA: 2 * 2**30}


def measure(name: str) -> None:
    for kind, ceiling in _CEILINGS.items():
        resource.setrlimit(kind, (ceiling, ceiling))
    with tempfile.TemporaryDirectory() as scratch:
        call, fault = CASES[name](Path(scratch)), "not refused"
        start = time.process_time()
        try:
            call()
        except Exception as error:
            fault = "" if isinstance(error, error_of(name)) else f"{type(error).__name__}: {error}"
        seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / MEGABYTE
    fault = fault or "too costly" * (seconds > MOST_SECONDS or megabytes > MOST_MEGABYTES)
    print(f"{name:45} {seconds:5.2f} s {megabytes:5.0f} MB  {fault}".rstrip(), flush=True)
    sys.exit(bool(fault))


def main() -> None:
    failed = []
    for name in CASES:
        if all(word in name for word in sys.argv[1:]):
            process = multiprocessing.Process(target=measure, args=(name,))
            process.start()
            process.join()
            failed += [name] * bool(process.exitcode)
    sys.exit(f"failed: {'; '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
