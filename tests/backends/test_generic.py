"""The backend `generic`, with a parameter and without."""

import cmath
import math
from dataclasses import replace

import pytest

import qsat2
from qsat2.evaluation.arithmetic import with_square_roots
from qsat2.evaluation.evaluate import Evaluator
from qsat2.numbers.expression import generators
from qsat2.numbers.notation.parser import parse_entry
from qsat2.numbers.parameters import declared, variables
from qsat2.testing import BackendConformance
from qsat2.testing.specimens import Arithmetic, Sample, Specimen
from qsat2_backends import GenericBackend

T, Z = math.cos(1), cmath.exp(1j)
SAMPLES = [
    {"0": 0, "t": T, "(1 - t)/(2 + t^2)": (1 - T) / (2 + T * T), "1/(t - i)": 1 / (T - 1j)},
    {"-3": -3, "exp(i*t)": Z, "sqrt(2) - 1/cos(t)": 2**0.5 - 1 / T},
]
TRIANGLE = "parameter t\nforbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, 1, -1, 0\nforbid 2 0 : t, 0, 0, -1\n"


class TestWithoutParameter(BackendConformance):
    backend = "generic"
    capabilities = ("neg", "exact_sqrt", "from_root", "key", "bits", "rescale")


class FunctionSpecimen(Specimen):
    def __init__(self, values):
        entries = {text: parse_entry(text, declared("t"))[0] for text in values}
        found = variables(entries.values())
        numbers = tuple(a for a in generators(entries.values()) if a not in found)
        self.field = GenericBackend().field(qsat2.FieldRequest(numbers, parameters=found))
        self.f = Arithmetic(self.field)
        self.samples = [Sample(text, Evaluator(self.f)(a), complex(values[text])) for text, a in entries.items()]
        self.closure = with_square_roots(self.f)


@pytest.mark.parametrize(
    "law",
    [
        "arithmetic_is_that_of_complex_numbers",
        "field_laws",
        "zero_test",
        "conjugation",
        "square_roots",
        "exact_sqrt",
        "key",
        "rescale",
    ],
)
def test_functions_obey_the_laws(law):
    kit = TestWithoutParameter()
    kit._specimens = lambda capability=None: map(FunctionSpecimen, SAMPLES)
    getattr(kit, f"test_{law}")()


@pytest.mark.parametrize("values", SAMPLES)
def test_text_reads_back(values):
    specimen = FunctionSpecimen(values)
    for text, a, _ in specimen.samples:
        again = Evaluator(specimen.f)(parse_entry(specimen.f.to_text(a), declared("t"))[0])
        specimen.expect_equal(a, again, "text", text)


@pytest.mark.parametrize("algorithm", ["solveq", "bravyi"])
def test_sat_has_no_state_and_nothing_to_verify(algorithm):
    instance = qsat2.parse(TRIANGLE + "forbid 0 1 : t, 0, 0, -1")
    result = qsat2.Result.from_json(qsat2.solve(instance, "generic", algorithm).to_json())
    assert (result.status, result.state) == ("sat", None) and "finitely many values of t" in result.reason
    assert qsat2.count(instance, "generic") == qsat2.count(instance.at(t="7/5")) == 2
    for call in (lambda: qsat2.verify(instance, result), lambda: qsat2.solutions(instance, "generic")):
        with pytest.raises(qsat2.InputError, match="t has no value"):
            call()


def test_unsat_has_a_proof_for_most_values():
    instance = qsat2.parse(TRIANGLE + "forbid 0 1 : 3, 0, 0, -1\nforbid 3 : 1, t")
    counter = qsat2.registry.resolve_observer("counter")
    result = qsat2.Result.from_json(qsat2.solve(instance, "generic", observers=[counter]).to_json())
    assert counter.counts["mul"] > 0 and counter.max_bits > 1
    assert result.core == qsat2.minimal_core(instance, "generic") == [0, 1, 2, 3]
    qsat2.verify(instance, result)
    qsat2.verify(instance.at(t=5), result)
    for other in (instance.at(t=3), qsat2.parse(TRIANGLE + "forbid 0 1 : t, 0, 0, -1\nforbid 3 : 1, t")):
        with pytest.raises(qsat2.VerificationError):
            qsat2.verify(other, result)
    with pytest.raises(qsat2.InputError, match="t has no value"):
        qsat2.verify(instance, replace(result, backend="rational"))


@pytest.mark.parametrize("entries", ["t, s", "t, cos(t)"])
def test_one_variable_only(entries):
    with pytest.raises(qsat2.BackendError, match="one parameter or one angle"):
        qsat2.solve(qsat2.parse(f"allow 0 : {entries}", parameters="s t"), "generic")


def test_command_line(cli, tmp_path):
    (path := tmp_path / "triangle.qsat").write_text(TRIANGLE)
    status, output, _ = cli("solve", path, "--backend", "generic")
    assert status == 0 and output.startswith("sat\n") and "note: this holds for all but" in output
    assert cli("solve", path, "--backend", "generic", "--format", "dimacs")[:2] == (10, "s SATISFIABLE\n")
