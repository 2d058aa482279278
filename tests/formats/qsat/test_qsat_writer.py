"""Writing instances."""

import random

import numpy as np
import pytest

import oracle
import qsat2
import samples
from qsat2.evaluation.exact import approximate_entry
from qsat2.formats.qsat import qsat_writer
from qsat2.formats.qsat.qsat_writer import format_vectors
from qsat2.instances.instance import table_of


def test_writing_and_reading_loses_nothing(tmp_path):
    instances = [qsat2.parse(case["text"]) for case in oracle.CASES[:40]]
    instances += [samples.sample(random.Random(seed))[0] for seed in range(40)]
    instances += [
        qsat2.generate("haar", 6, graph="ring"),
        qsat2.parse("allow 0 : 0.1/3, (1 + sqrt(0.5))^-3 - 2/sqrt(3)^3"),
    ]
    for index, instance in enumerate(instances):
        path = tmp_path / f"instance.qsat{['', '.gz', '.xz', '.bz2'][index % 4]}"
        instance.write(path)
        copy = qsat2.read(path)
        assert (copy.to_text(), copy.exact, len(copy)) == (instance.to_text(), instance.exact, len(instance))
        assert qsat2.solve(copy, "tower").to_json() == qsat2.solve(instance, "tower").to_json()


def _one_by_one(instance):
    table = table_of(instance)
    return [format_vectors(table.constraint(kind)) for kind in table.kinds.tolist()]


def _bodies(instance):
    return [line.partition(" : ")[2] for line in instance.to_text().splitlines() if line.startswith("forbid")]


def test_arrays_are_written_as_their_kets_would_be_one_by_one():
    generator, pairs = np.random.default_rng(0), [(0, 1)] * 300
    floats = generator.choice([0, -0.0, 1, -1, 0.1, 2.5, 1e22, 5e-324, -1e-300, 1.7e308], (300, 8)).view(complex)
    integers = generator.choice([0, 0, 1, -1, 7, -(2**63), 2**63 - 1], (300, 4, 2))
    floats[:, 2], integers[:, 2, 0] = generator.normal(size=300), 3
    for kets, basis in ((floats, None), (integers[..., 0], None), (integers, [1, "i"]), (integers, [1, "sqrt(3)"])):
        instance = qsat2.Instance.from_arrays(2, pairs, kets, basis)
        assert _bodies(instance) == _one_by_one(instance)


@pytest.mark.parametrize("block", [1, 7, 2**11])
def test_lines_are_the_same_in_blocks_as_one_by_one(block, monkeypatch):
    instance = qsat2.parse("qubits 10000001\nfield θ : θ^3 - 2 near 1.26\nfalse\nprojector 9 : 1, θ ; θ, 2")
    for k in range(40):
        instance.forbid((10 ** (k % 8), 0), [k, -1, 0, f"{k}/7"])
        instance.forbid((99, 100 + k), [1, k, 0, 0], [0, 0, -k, 2**64 if k == 9 else 3])
        instance.allow(k, [1, k % 35])
    monkeypatch.setattr(qsat_writer, "_BLOCK", block)
    text = instance.to_text()
    monkeypatch.setattr(qsat_writer, "_FEWEST", len(instance) + 1)
    monkeypatch.setattr(qsat_writer, "_blocks", None)
    assert text == instance.to_text()
    assert "\nfalse\nprojector 9 : 1, θ ; θ, 2\nforbid 1 0 : 0, -1, 0, 0\n" in text


def test_any_basis_is_written_with_its_meaning():
    basis, values = ["-1/3", "1 - sqrt(2)", "-i", "2 + i"], [-1 / 3, 1 - 2**0.5, -1j, 2 + 1j]
    weights = np.random.default_rng(1).integers(-2, 3, (50, 4, 4))
    table = table_of(qsat2.parse(qsat2.Instance.from_arrays(2, [(0, 1)] * 50, weights, basis).to_text()))
    read = [[complex(*approximate_entry(a, 60)) for a in table.constraint(k).vectors[0]] for k in table.kinds]
    assert np.allclose(read, weights @ values)


def test_a_large_file_keeps_its_spelling_unless_that_would_change_its_meaning():
    text = "qubits 2\n" + "".join(f"forbid 0 1 : ({k}.5+1j), 0, 0, 1\n" for k in range(4100))
    instance = qsat2.parse(text)
    assert instance.to_text() == text
    instance.define_root("j", "j^2 - 2", 1.4)
    assert _bodies(instance)[0] == "0.5 + 1.0*i, 0.0, 0.0, 1.0"
