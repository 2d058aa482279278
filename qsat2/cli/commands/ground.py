"""`qsat2 ground`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import Any

from gmpy2 import mpz

import qsat2
from qsat2 import limits
from qsat2.cli.all_solutions import add_listing, check_listing, write_basis
from qsat2.cli.arguments import add_arithmetic, add_settings, chosen_qubits, qubit_ranges, settings, size
from qsat2.cli.hamiltonian_input import given_hamiltonian
from qsat2.cli.output import chosen_format, keep_input, write_lines
from qsat2.cli.statuses import UNKNOWN
from qsat2.display.summary import arithmetic_text, state_lines
from qsat2.errors import InputError, Qsat2Error, located
from qsat2.formats.file_kinds import read_document
from qsat2.formats.files import write_text
from qsat2.hamiltonians.bounds.interval import EnergyBounds, closed_energy, interval_text, is_quick
from qsat2.hamiltonians.ground import SHARINGS, GroundState, bound_text, headline, stored_form
from qsat2.hamiltonians.ground_json import ground_chunks
from qsat2.results.observables import pauli_letters

# Bounds that nobody asked for may not keep the answer waiting for longer.
_UNASKED_SECONDS = 5


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="Pauli strings such as '0.5 X0 X1', or a COO or .qubo file; - is standard input")
    add_settings(parser)
    add_arithmetic(parser)
    add("--sharing", choices=SHARINGS, default="best", help="how fields are divided among bonds (default: best)")
    add("--bounds", action="store_true", help="enclose the energy of a frustrated model (default: if it is small)")
    add("--degeneracy", action="store_true", help="count the ground states")
    add("--average", action="append", default=[], metavar="PAULIS", help="of all ground states, such as 'Z0 Z5'")
    add_listing(parser)
    add("--time-limit", type=float, metavar="SECONDS", help="for the search, and for each count, average or interval")
    add("--format", choices=("text", "json"), help="default: text, or json if the output is named .json")
    add("--only", type=qubit_ranges, metavar="QUBITS", help="give just these qubits' factors, such as 0,5,10-12")
    add("--max-bytes", type=size, default=limits.OUTPUT_BYTES, metavar="N", help="refuse a state larger than this")
    add("-o", "--output", default="-", metavar="FILE", help="default: standard output")


def run(options: Namespace) -> int:
    keep_input(options.file, options.output)
    check_listing(options)
    if options.all and (options.bounds or options.degeneracy or options.average):
        raise InputError("--all lists states alone: ask for --bounds, --degeneracy or --average in a run of its own")
    model = given_hamiltonian(options, read_document(options.file, settings(options)))
    only, style = chosen_qubits(options.only, model.num_qubits), chosen_format(options.format, options.output)
    with located("--average"):
        for pauli in options.average:
            pauli_letters(pauli, model.num_qubits)
    ground = qsat2.ground_state(model, options.backend, options.tolerance, options.sharing, options.time_limit)
    if options.all:
        heading = [*_verdict_lines(ground)] if style == "text" else None
        write_basis(ground.states(), options, style, only, heading, ground.labels)
        return 0

    bounds, remarks, failure = None, dict[str, Any](), None
    try:
        if options.bounds or (not ground.frustration_free and style == "text" and is_quick(model)):
            bounds = qsat2.energy_bounds(model, options.time_limit or (None if options.bounds else _UNASKED_SECONDS))
            remarks["bounds"] = [bounds.lower, bounds.upper]
        if options.degeneracy and ground.frustration_free:
            remarks["degeneracy"] = str(mpz(ground.degeneracy(options.time_limit)))
        for pauli in options.average:
            remarks[f"average {pauli}"] = ground.average(pauli, options.time_limit)
    except Qsat2Error as error:
        # What was found is still written.
        failure = error
    if style == "json":
        stored = stored_form(ground)._replace(remarks=remarks)
        write_text(options.output, ground_chunks(stored, only, options.max_bytes))
    else:
        lines = [*_verdict_lines(ground), *_state_lines(ground, bounds, only)]
        lines += [f"{name}: {_shown(value)}" for name, value in remarks.items() if name != "bounds"]
        if options.degeneracy and not ground.frustration_free:
            lines.append("degeneracy: known only for a frustration-free model")
        write_lines(options.output, lines)
    if failure is not None:
        raise failure
    return UNKNOWN if ground.frustration_free is None else 0


def _shown(value: str | float) -> str:
    return value if isinstance(value, str) else f"{round(value, 12) + 0.0:.12g}"


def _verdict_lines(ground: GroundState) -> Iterator[str]:
    yield headline(ground)
    yield f"backend: {arithmetic_text(ground.result)}"
    yield f"{'energy' if ground.frustration_free else 'lower bound'}: {bound_text(ground)}"
    yield from (f"note: {note}" for note in ground.notes)


def _state_lines(ground: GroundState, bounds: EnergyBounds | None, only: list[int] | None) -> Iterator[str]:
    if ground.state is not None:
        yield from [] if bounds is None else [f"bounds: {interval_text(bounds)}"]
        yield from state_lines(ground.state, only, ground.exact, ground.labels)
    elif bounds is None:
        yield "note: that bound takes each bond by itself, and may be far too low: --bounds encloses the energy"
    elif (energy := closed_energy(bounds)) is not None:
        yield f"energy: {energy} (shown to lie from {interval_text(bounds)}), which this state reaches:"
        yield from state_lines(bounds.state, only, exact=False, labels=ground.labels)
    else:
        yield f"energy: from {interval_text(bounds)}; this trial state has the upper value:"
        yield from state_lines(bounds.state, only, exact=False, labels=ground.labels)
