"""`qsat2 scan`."""

import json
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator

import qsat2
from qsat2.cli.arguments import add_settings, settings
from qsat2.cli.instance_input import require_named
from qsat2.cli.output import chosen_format, keep_input, write_lines
from qsat2.cli.statuses import UNKNOWN
from qsat2.display.figures import picture_format
from qsat2.errors import InputError
from qsat2.formats.detection import instance_from
from qsat2.formats.file_kinds import FileKind, read_document
from qsat2.hamiltonians.hamiltonian import hamiltonian_of
from qsat2.hamiltonians.reading.pauli_reader import paulis_from
from qsat2.scanning.scan_result import Real, ScanResult, property_sought, ran_out_of_time, value_text


def _range(text: str) -> tuple[str, str, str]:
    name, _, ends = text.partition("=")
    if len(parts := [part.strip() for part in (name, *ends.split(":"))]) != 3 or not all(parts):
        raise ArgumentTypeError(f"expected NAME=LOW:HIGH, such as h=-3:3, not {text!r}")
    return parts[0], parts[1], parts[2]


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a Hamiltonian or a .qsat file, perhaps compressed; - is standard input")
    add("--over", type=_range, action="append", required=True, metavar="NAME=LOW:HIGH", help="such as h=-3:3 or t=0:pi")
    add_settings(parser)
    add("--time-limit", type=float, metavar="SECONDS", help="then give what was found so far")
    add("--plot", metavar="PICTURE", help="also draw the scan, in a .png, .svg or .pdf file")
    add("--format", choices=("text", "json"), help="default: text, or json if the output is named .json")
    add("-o", "--output", default="-", metavar="FILE", help="default: standard output")


def run(options: Namespace) -> int:
    (name, low, high), *others = options.over
    values = settings(options)
    if others:
        raise InputError("a scan varies one parameter: give --over once, and the others values with --set")
    if name in values:
        raise InputError(f"{name} is given to both --over and --set")
    keep_input(options.file, options.output)
    if options.plot is not None:
        picture_format(options.plot)
        keep_input(options.file, options.plot)
        if options.plot == options.output:
            raise InputError(f"{options.plot}: the picture would overwrite the output")
    names = [name, *values]
    document = read_document(options.file, names)
    is_hamiltonian = document.kind is FileKind.HAMILTONIAN
    model = hamiltonian_of(paulis_from(document, names)) if is_hamiltonian else instance_from(document, names)
    require_named(values, document)
    require_named([name], document, "--over gives {} a range")
    found = qsat2.scan(model.at(**values) if values else model, name, low, high, options.time_limit)
    as_json = chosen_format(options.format, options.output) == "json"
    write_lines(options.output, [json.dumps(_record(found))] if as_json else _lines(found))
    if options.plot is not None:
        qsat2.draw(found, path=options.plot)
    return UNKNOWN if ran_out_of_time(found) else 0


def _lines(found: ScanResult) -> Iterator[str]:
    name, sought = found.parameter, property_sought(found)

    def listed(parts: list[str]) -> str:
        return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))

    if found.points:
        yield f"{sought} at {listed([f'{name} = {value_text(value)}' for value in found.points])}"
    if found.intervals:
        ranges = [f"{value_text(low)} <= {name} <= {value_text(high)}" for low, high in found.intervals]
        yield f"{sought} for {listed(ranges)}"
    if found.excluded:
        yield f"except at {listed([f'{name} = {value_text(value)}' for value in found.excluded])}"
    if not (found.points or found.intervals):
        span = f"from {name} = {found.low} to {found.high}"
        yield f"{sought} at no value {span}" if found.complete else f"no {sought} value was found {span}"
    yield from (f"note: {note}" for note in found.notes)


def _record(found: ScanResult) -> dict[str, object]:
    def number(value: Real) -> dict[str, object]:
        near = float(value)
        return {"exact": None if isinstance(value, float) else str(value), "value": near if abs(near) < 1e308 else None}

    return {
        "format": 1,
        "parameter": found.parameter,
        "low": number(found.low),
        "high": number(found.high),
        "points": list(map(number, found.points)),
        "intervals": [list(map(number, ends)) for ends in found.intervals],
        "excluded": list(map(number, found.excluded)),
        "exact": found.exact,
        "complete": found.complete,
        "notes": found.notes,
    }
