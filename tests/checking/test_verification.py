"""`verify` rejects whatever is not right."""

import copy
import itertools
import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import oracle
import qsat2
import samples

PAIRED = "forbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, 1, -1, 0\nforbid 2 0 : 2, 0, 0, -1\nallow 3 4 : 1, 0, 0, 2"


def solved(text, backend="auto"):
    instance = qsat2.parse(text)
    return instance, json.loads(qsat2.solve(instance, backend).to_json())


def accepts(instance, data):
    try:
        qsat2.verify(instance, qsat2.Result.from_json(json.dumps(data)))
    except qsat2.VerificationError:
        return False
    return True


def changed(index, **values):
    return lambda data: data["factors"][index].update(values)


def scaled(data):
    factor = data["factors"][0]
    factor.update(amplitudes=[f"2*({text})" for text in factor["amplitudes"]])
    del factor["approx"]


TAMPERING = {
    "another state": changed(1, amplitudes=["3/5", "4/5"], approx=[[0.6, 0], [0.8, 0]]),
    "text alone": changed(1, amplitudes=["3/5", "4/5"]),
    "approx alone": changed(1, approx=[[0.6, 0], [0.8, 0]]),
    "approx NaN": changed(1, approx=[[float("nan"), 0], [0.8, 0]]),
    "zero factor": changed(0, amplitudes=["0", "0"], approx=[[0, 0], [0, 0]]),
    "division by zero": changed(0, amplitudes=["0/(sqrt(2) - sqrt(2))", "0"]),
    "code": changed(0, amplitudes=["__import__('os')", "1"]),
    "too few amplitudes": changed(3, amplitudes=["1", "0"], approx=[[1, 0], [0, 0]]),
    "qubit out of range": changed(0, qubits=[9]),
    "negative qubit": changed(0, qubits=[-5]),
    "pair on one qubit": changed(3, qubits=[3, 3]),
    "not unit": scaled,
    "missing factor": lambda data: data["factors"].pop(1),
    "doubled factor": lambda data: data["factors"].append(data["factors"][0]),
    "swapped verdict": lambda data: data.update(status="unsat"),
    "unknown": lambda data: data.update(status="unknown"),
    "more qubits": lambda data: data.update(num_qubits=6),
    "loose tolerance": lambda data: data.update(exact=False, tolerance=0.9),
}


@pytest.mark.parametrize("backend", ["rational", "complex"])
@pytest.mark.parametrize("name", TAMPERING)
def test_tampered_state(name, backend):
    instance, data = solved(PAIRED, backend)
    assert accepts(instance, data)
    TAMPERING[name](data)
    assert not accepts(instance, data)


def test_an_exact_claim_is_checked_exactly():
    instance, data = solved("allow 0 : 1, 1/10^60")
    data["factors"][0]["amplitudes"] = ["1", "0"]
    assert not accepts(instance, data)
    assert accepts(instance, data | {"exact": False})


def test_result_of_another_instance():
    _, data = solved(PAIRED)
    assert not accepts(qsat2.parse(PAIRED.replace("2, 0, 0, -1", "3, 0, 0, -1")), data)


def row_lists(proof):
    return [
        proof["rows"],
        *(path[part] for conflict in proof["conflicts"] for path in conflict for part in ("premise", "steps")),
    ]


def test_every_dropped_step_is_noticed():
    reasons = set()
    for case in [case for case in oracle.CASES if not case["dimension"] and not case["name"].startswith("radical")]:
        instance, data = solved(case["text"])
        reasons.add(data["proof"]["reason"])
        assert sum(map(len, row_lists(data["proof"]))) <= 20 * len(data["core"])
        assert not accepts(instance, data | {"status": "sat"})
        assert not accepts(instance, data | {"core": data["core"][1:]})
        for rows in row_lists(data["proof"]):
            for index, row in enumerate(list(rows)):
                del rows[index]
                assert not accepts(instance, data)
                rows.insert(index, row)
    assert reasons == {"rank", "forced", "product", "cycle"}


def mutate(rng, proof, instance):
    def row():
        return [rng.randrange(len(instance)), rng.choice([0, 0, 0, 1, 2, 3, 5, 6, 7, 9, 11, 14, 15])]

    rows, roll = rng.choice(row_lists(proof)), rng.random()
    paths = [path for conflict in proof["conflicts"] for path in conflict]
    if roll < 0.35 and rows:
        rows[rng.randrange(len(rows))] = row()
    elif roll < 0.5:
        rows.insert(rng.randint(0, len(rows)), row())
    elif roll < 0.6 and rows:
        rows.pop(rng.randrange(len(rows)))
    elif roll < 0.7:
        proof.update(reason=rng.choice(["false", "rank", "forced", "product", "cycle"]))
    elif roll < 0.85:
        rng.choice([proof, *paths])["qubit"] = rng.randrange(instance.num_qubits)
    elif paths:
        proof["conflicts"] = [copy.deepcopy(rng.choices(paths, k=2)) for _ in range(rng.randint(0, 2))]


@given(st.integers(0, 2**48).map(random.Random), st.booleans())
def test_no_proof_refutes_a_satisfiable_instance(rng, exact):
    """Real proofs are tried on a satisfiable twin with the same graph, where they very nearly hold."""
    for _ in range(20):
        sampler = samples.Sampler(rng, max_qubits=4, pool="rational")
        constraints = list(sampler.constraints())
        result = qsat2.solve(samples.build(sampler.n, constraints))
        if result.status == "unsat":
            break
    else:
        return
    for _ in range(60):
        index = rng.randrange(len(constraints))
        qubits = constraints[index][0]
        constraints[index] = (qubits, "forbid", [sampler.bra(*qubits) if len(qubits) == 2 else sampler.vector(2)])
        if oracle.dimension(sampler.n, samples.rounded(constraints)):
            break
    else:
        return
    twin = samples.build(sampler.n, constraints)
    original = json.loads(result.to_json()) | {"core": list(range(len(twin))), "exact": exact}
    for attempt in range(15):
        data = copy.deepcopy(original)
        for _ in range(attempt % 4):
            mutate(rng, data["proof"], twin)
        assert not accepts(twin, data)


def test_all_small_proofs_fail_on_an_entangled_pair():
    """No product state satisfies this instance, so a checker that forgot the pair would accept a split."""
    instance = qsat2.parse("forbid 0 1 : 1, 0, 0, 0\nforbid 0 1 : 0, 0, 0, 1\nforbid 0 1 : 1, 1, 1, 1")
    base = {"format": 1, "status": "unsat", "backend": "rational", "exact": True, "num_qubits": 2, "core": [0, 1, 2]}
    rows = [[0, 0], [1, 0], [2, 0]]

    def path(qubit, steps, premise=()):
        return {"qubit": qubit, "premise": list(premise), "steps": list(steps)}

    split = {
        "reason": "product",
        "rows": rows[:1],
        "conflicts": [[path(q, [rows[1]]), path(q, [rows[2]])] for q in (0, 1)],
    }
    assert not accepts(instance, base | {"proof": split})
    walks = [walk for length in range(3) for walk in itertools.product(rows, repeat=length)]
    for first, second, qubit in itertools.product(walks, walks, (0, 1)):
        forced = {"reason": "forced", "rows": [], "conflicts": [[path(0, first, rows), path(qubit, second, rows)]]}
        assert not accepts(instance, base | {"proof": forced})


@pytest.mark.parametrize(
    "proof",
    [
        [],
        "x",
        3,
        {},
        {"reason": "rank", "rows": [[0]], "conflicts": []},
        {"reason": "rank", "rows": [[2**70, 0]], "conflicts": []},
        {"reason": "forced", "rows": [], "conflicts": [[1, 2]]},
    ],
)
def test_malformed_proofs(proof):
    instance, data = solved("forbid 0 : 1, 0 ; 0, 1")
    assert accepts(instance, data) and not accepts(instance, data | {"proof": proof})


def test_a_result_holds_nothing_that_its_status_rules_out():
    free, stuck = qsat2.parse("allow 0 : 1, 0"), qsat2.parse("allow 0 : 1, 0\nallow 0 : 0, 1")
    sat, unsat = (json.loads(qsat2.solve(instance).to_json()) for instance in (free, stuck))
    for instance, data in (free, unsat | sat), (free, sat | {"core": [0]}), (stuck, sat | unsat):
        with pytest.raises(qsat2.VerificationError, match="but has a"):
            qsat2.verify(instance, qsat2.Result.from_json(json.dumps(data)))
