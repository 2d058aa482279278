"""`qsat2 verify`."""

from argparse import ArgumentParser, Namespace

import qsat2
from qsat2.cli.arguments import add_settings
from qsat2.cli.instance_input import given_instance
from qsat2.field import DEFAULT_TOLERANCE
from qsat2.formats.file_kinds import Document, FileKind, read_document
from qsat2.formats.result_json.result_reader import result_from
from qsat2.instances.instance import table_of
from qsat2.instances.substitution import with_parameters


def configure(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a .qsat, DIMACS or Hamiltonian file, perhaps compressed; - is standard input")
    add("result", metavar="RESULT.json", help="from 'qsat2 solve' or 'qsat2 ground'")
    add_settings(parser)
    add("--tolerance", type=float, metavar="T", help="for an approximate result (default: its own)")


def run(options: Namespace) -> int:
    problem, answer = read_document(options.file), read_document(options.result)
    if answer.kind is FileKind.GROUND_STATE or problem.kind is FileKind.HAMILTONIAN:
        _verify_ground(problem, answer, options)
        return 0
    instance, result = given_instance(options, problem), result_from(answer)
    del problem, answer
    qsat2.verify(instance, result, options.tolerance)
    reach = ", at all but isolated values" * bool(with_parameters(table_of(instance)))
    print(f"verified: {result.status}, {_precision(result.exact, options.tolerance or result.tolerance)}{reach}")
    return 0


def _precision(exact: bool, tolerance: float | None) -> str:
    return "exactly" if exact else f"at the tolerance {tolerance or DEFAULT_TOLERANCE:g}"


def _verify_ground(problem: Document, answer: Document, options: Namespace) -> None:
    # These load much that a result does not need.
    from qsat2.cli.hamiltonian_input import given_hamiltonian
    from qsat2.hamiltonians.audit.claims import energy_tolerance
    from qsat2.hamiltonians.ground import bound_text, ground_from, headline, justification_of

    model, ground, tolerance = given_hamiltonian(options, problem), ground_from(answer), options.tolerance
    qsat2.verify(model, ground, tolerance)
    claim = f"{'energy' if ground.frustration_free else 'lower bound'} {bound_text(ground)}"
    verdict = "no verdict" if ground.frustration_free is None else headline(ground)
    print(f"verified: {verdict}, {claim}, {_precision(ground.exact, energy_tolerance(ground, tolerance))}")
    if ground.frustration_free is False and justification_of(ground).evidence is None:
        print("not checked: whether another division of the fields is frustration-free")
    if remarks := justification_of(ground).remarks:
        print(f"not checked: {', '.join(map(ascii, remarks))}")
