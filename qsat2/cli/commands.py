"""A function for each command, returning its exit status. Each imports what it needs, to start quickly."""

from __future__ import annotations

import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

from gmpy2 import mpz

import qsat2
from qsat2 import registry
from qsat2.cli.main import UNKNOWN
from qsat2.errors import InputError
from qsat2.formats.files import write_text

_SAT_SOLVER_STATUS = {"sat": 10, "unsat": 20}
_PROGRESS_AFTER = "progress:delay=1"


def _qubits(ranges: list[range] | None, num_qubits: int) -> list[int] | None:
    from qsat2.instances.qubits import checked_qubits

    for qubits in ranges or ():
        checked_qubits(qubits[-1], num_qubits)
    return None if ranges is None else list(dict.fromkeys(qubit for qubits in ranges for qubit in qubits))


def _keep(source: str, output: str) -> None:
    if os.path.isfile(source) and os.path.isfile(output) and os.path.samefile(source, output):
        raise InputError(f"{output}: the output would overwrite the input")


def _write_lines(path: str, lines: Iterable[str]) -> None:
    write_text(path, [f"{line}\n" for line in lines])


def solve(options: Namespace) -> int:
    _keep(options.file, options.output)
    observers = [registry.resolve_observer(name) for name in options.observe]
    if sys.stderr.isatty() and not options.no_progress and not any(n.startswith("progress") for n in options.observe):
        observers.append(registry.resolve_observer(_PROGRESS_AFTER))
    instance = qsat2.read(options.file)
    only = _qubits(options.only, instance.num_qubits)
    result = qsat2.solve(
        instance, options.backend, options.algorithm, observers, options.tolerance, not options.no_cache
    )
    if options.minimal_core and result.core is not None:
        from qsat2.solving.shrinking import shrunk

        result = shrunk(instance, result, options.backend, options.tolerance)

    style = options.format or ("json" if re.search(r"\.json(\.gz|\.xz|\.bz2)?$", options.output.lower()) else "text")
    if style == "json":
        result.write(options.output, only, options.max_bytes)
    elif style == "dimacs":
        from qsat2.formats.dimacs import dimacs_chunks

        write_text(options.output, dimacs_chunks(result, only))
    else:
        from qsat2.display.summary import summary_lines

        _write_lines(options.output, summary_lines(instance, result, only))
    for observer in observers:
        if report := getattr(observer, "report", str)():
            print(report, file=sys.stderr)
    if result.status == "unknown":
        return UNKNOWN
    return _SAT_SOLVER_STATUS[result.status] if style == "dimacs" else 0


def verify(options: Namespace) -> int:
    instance, result = qsat2.read(options.file), qsat2.Result.read(options.result)
    qsat2.verify(instance, result, options.tolerance)
    tolerance = options.tolerance or result.tolerance
    print(f"verified: {result.status}, {'exactly' if result.exact else f'at the tolerance {tolerance or 1e-9:g}'}")
    return 0


def count(options: Namespace) -> int:
    print(mpz(qsat2.count(qsat2.read(options.file), options.backend, options.tolerance, options.time_limit)))
    return 0


def ground(options: Namespace) -> int:
    from qsat2.display.summary import arithmetic_text, state_lines

    found = qsat2.ground_state(qsat2.Hamiltonian.read(options.file), options.backend, options.tolerance)
    print(found._headline())
    print(f"backend: {arithmetic_text(found.result)}")
    print(f"{'energy' if found.frustration_free else 'lower bound'}: {found._bound_text()}")
    _write_lines("-", (f"note: {note}" for note in found.notes))
    if found.state is not None:
        _write_lines("-", state_lines(found.state, None, found.exact))
        if options.degeneracy:
            print(f"degeneracy: {mpz(found.degeneracy(options.time_limit))}")
    return UNKNOWN if found.frustration_free is None else 0


def draw(options: Namespace) -> int:
    instance = qsat2.read(options.file)
    result = qsat2.solve(instance, options.backend, tolerance=options.tolerance)
    qsat2.draw(instance, result, options.output, _qubits(options.around, instance.num_qubits))
    return UNKNOWN if result.status == "unknown" else 0


def generate(options: Namespace) -> int:
    _keep(options.graph, options.output)
    qsat2.generate(options.family, options.qubits, options.density, options.seed, options.graph).write(options.output)
    return 0


def _check_plot(options: Namespace) -> None:
    from qsat2.display.figures import picture_format

    if options.plot:
        picture_format(options.plot)


def sweep(options: Namespace) -> int:
    _check_plot(options)
    passed: dict[str, Any] = {
        name: getattr(options, name)
        for name in ("out", "graph", "seed", "backend", "algorithm", "tolerance", "workers", "scheduler")
    }
    progress = not options.no_progress and (sys.stderr.isatty() or "progress" in options.observe)
    observers = [name for name in options.observe if name != "progress"]
    grid = options.family, options.qubits, options.density, options.samples
    points = qsat2.sweep(*grid, observers=observers, settle=not options.no_settle, progress=progress, **passed)
    columns = ("qubits", "density", "sat", "unsat", "unknown", "error")
    rows = [columns, *([getattr(point, column) for column in columns] for point in points)]
    _write_lines("-", (" ".join(f"{'-' if cell is None else cell:>9}" for cell in row) for row in rows))
    if failed := sum(point.error for point in points):
        print(f"qsat2: warning: {failed} instance(s) failed; see the table's 'error' column", file=sys.stderr)
    if options.plot:
        qsat2.plot_sweep(options.out, options.plot)
    return 0


def study(options: Namespace) -> int:
    from qsat2.studies import complexity

    _check_plot(options)
    if options.qubits < 100:
        raise InputError("a study needs at least 100 qubits")
    fits = complexity.run_study(options.qubits)
    _write_lines("-", complexity.exponent_lines(fits))
    complexity.write_table(fits, options.out)
    if options.plot:
        complexity.plot_study(fits, options.plot)
    return 0


def plugins(options: Namespace) -> int:
    for kind in ("backend", "observer"):
        print(f"{kind}s:")
        for name, offers in sorted(registry.offers(kind).items()):
            for offer in offers:
                clash = " (unusable: the name is claimed twice)" * (len(offers) > 1)
                print(f"  {name:15} {offer.description} [{offer.plugin}]{clash}")
    return 0
