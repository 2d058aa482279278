"""Constraints that are built, read, solved and checked in arrays must act as they do one by one."""

import json
import os
import pickle
import random
from contextlib import contextmanager
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
import sympy
from gmpy2 import mpq

import qsat2
from planting import RequiredOnly
from qsat2.evaluation.exact import exact_field
from qsat2.formats.qsat import qsat_reader
from qsat2.instances import embedding, ket_queue, kinds
from qsat2.instances.instance import table_of
from qsat2.instances.stacks import Stack

ROUNDS = max(int(os.environ.get("QSAT2_EXAMPLES", "0")) // 20, 12)
EDGES = [sign * (2**bits + step) for bits in (31, 53, 62, 63) for step in (-1, 0, 1) for sign in (1, -1)]


@contextmanager
def stacking(fewest):
    with (
        mock.patch.multiple(kinds, FEWEST=fewest, _QUEUED=25),
        mock.patch.object(ket_queue, "FEWEST", fewest),
        mock.patch.object(embedding, "FEWEST", fewest),
        mock.patch.object(qsat_reader, "_SHORT_TEXT", fewest),
    ):
        yield


def built(calls, fewest, n=8):
    """With a large `fewest`, each call takes the route that has every check."""
    numbers = ket_queue.PlainKets.numbers if fewest == 1 else lambda *_: None
    with stacking(fewest), mock.patch.object(ket_queue.PlainKets, "numbers", numbers):
        instance = qsat2.Instance(n)
        for index, (verb, qubits, kets) in enumerate(calls):
            getattr(instance, verb)(qubits, *kets)
            if index == 40:
                assert instance.exact in (True, False)
        table_of(instance)
    return instance


def assert_equal(fast, slow):
    fast, slow = table_of(fast), table_of(slow)
    assert (fast.qubits.tolist(), fast.exact) == (slow.qubits.tolist(), slow.exact)
    for a, b in zip(map(fast.constraint, fast.kinds), map(slow.constraint, slow.kinds), strict=True):
        assert (a.verb, a.approximate) == (b.verb, b.approximate)
        if (x := sum(a.vectors, ())) != (y := sum(b.vectors, ())):
            f, value = exact_field(x + y)
            assert all(f.is_zero(f.sub(value(p), value(q))) for p, q in zip(x, y, strict=True))


NUMBERS = {
    "integers": lambda r: r.choice([r.randint(-3, 3)] * 5 + [r.choice(EDGES), np.int8(-128), np.uint64(2**63 + 1)]),
    "fractions": lambda r: r.choice([Fraction, mpq])(*r.choices([*range(1, 9)] * 30 + EDGES, k=2)),
    "floats": lambda r: r.choice([r.random(), 1j * r.random(), 0, -0.0, 1e300, np.float32(0.1), 7, r.choice(EDGES)]),
    "mixed": lambda r: r.choice([1, 0.5, Fraction(1, 3), "0.25", True, 10**400]),
    "texts": lambda r: r.choice(
        [0, 2, "1/3", "(1+i)*sqrt(2) - 3/4", "i/5", "sqrt(8)-2*sqrt(2)", "1/sqrt(3)", sympy.sqrt(2), str(2**63)]
    ),
}


@pytest.mark.parametrize("name", NUMBERS)
def test_queued_calls_give_the_same_constraints(name):
    r, calls = random.Random(name), []
    while len(calls) < 8 * ROUNDS:
        qubits = r.choice([(0, 1), [3, 2], np.array([4, 7]), (np.int64(5), 6), 2, (np.int32(3),)])
        width = 2 * np.size(qubits)
        kets = [r.choice([list, tuple])(NUMBERS[name](r) for _ in range(width)) for _ in range(r.choice([1, 1, 2]))]
        call = r.choice(["forbid", "allow"]), qubits, [np.array(k, object) if r.random() < 0.2 else k for k in kets]
        try:
            built([call], 99)
        except qsat2.InputError:
            continue
        calls += [call] * r.choice([1, 1, 2])
    fast, slow = built(calls, 1), built(calls, 10**6)
    assert name == "mixed" or any(isinstance(part, Stack) for _, part in table_of(fast).parts())
    assert_equal(fast, slow)
    assert_equal(qsat2.parse(fast.to_text()), slow)
    for chosen in ([], [5], range(len(slow))[::-3]):
        assert_equal(fast.subset(chosen), slow.subset(chosen))


@pytest.mark.parametrize(
    "ket",
    [
        [0, 0, 0, 0],
        [0.0, 0j, 0, -0.0],
        [1, 2, 3],
        [1, 2, 3, float("nan")],
        np.array([1, 2, 3, np.inf]),
        np.arange(4).astype("m8[s]"),
        np.ma.array([1, 2, 3, 4], mask=[0, 1, 0, 0]),
        [1, 2, 3, None],
        [1, 2, 3, "1/(sqrt(2)-sqrt(2))"],
        [0, 0, "0", "sqrt(8)-2*sqrt(2)"],
        [1, 2, 3, "x"],
        "1234",
    ],
    ids=repr,
)
def test_the_call_that_is_at_fault_raises_and_adds_nothing(ket):
    messages = []
    for fewest in (1, 10**6):
        with stacking(fewest):
            instance = qsat2.Instance(2)
            for k in range(1, 5):
                instance.forbid((0, 1), [k, 0, 0, 0])
            with pytest.raises(qsat2.InputError, match=r"^constraint 4: ") as caught:
                instance.allow((0, 1), [1, 0, 0, 0], ket)
            messages.append((str(caught.value), instance.to_text(), instance.exact))
    assert messages[0] == messages[1]


def test_a_ket_may_be_changed_after_its_call():
    instance, ket = qsat2.Instance(2), np.ones(4, np.int64)
    for ket[0] in range(100):
        instance.forbid((0, 1), ket)
    assert instance.to_text().splitlines()[1:] == [f"forbid 0 1 : {k}, 1, 1, 1" for k in range(100)]


def test_a_subset_needs_only_its_own_numbers():
    instance = qsat2.Instance(201)
    for k in range(200):
        instance.forbid((k, k + 1), [1, "i" if k % 2 else 0, k, 1])
    assert qsat2.solve(instance).backend == "numberfield"
    assert qsat2.solve(instance.subset(range(0, 200, 2))).backend == "rational"


def test_an_array_of_fractions_is_held_in_arrays():
    kets = np.array([[Fraction(k, 3), Fraction(1, k), 0, Fraction(-2, 7)] for k in range(1, 201)])
    instance = qsat2.Instance.from_arrays(201, [(k, k + 1) for k in range(200)], kets)
    assert instance.to_text().splitlines()[1:] == [
        f"forbid {k} {k + 1} : {', '.join(map(str, ket))}" for k, ket in enumerate(kets)
    ]
    assert sum(len(part) for _, part in table_of(instance).parts() if isinstance(part, Stack)) > 150
    kets[150] = 0
    with pytest.raises(qsat2.InputError, match="constraint 150: a ket is zero"):
        qsat2.Instance.from_arrays(201, [(k, k + 1) for k in range(200)], kets)


def _random_text(r, numbers):
    """Small numbers make many kets dependent, and about half of the instances unsatisfiable."""
    lines = ["qubits 6"]
    for _ in range(r.randint(2, 5)):
        verb, qubits = r.choice(["forbid", "allow"]), r.sample(range(6), r.choice([1, 2, 2]))
        width, scale = 2 * len(qubits), r.choice([1, 1, 1, 2**31, 2**53 + 1])
        kets = []
        while len(kets) < r.randint(1, width - 1):
            if any(ket := r.choices(numbers, k=width)):
                entries = (f"{scale}*{a}" if isinstance(a, str) else str(a * scale) for a in ket)
                kets += [", ".join(entries)] * r.randint(1, 2)
        lines.append(f"{verb} {' '.join(map(str, qubits))} : {' ; '.join(kets[: width - 1])}")
    return "\n".join(lines)


def _accepts(instance, result):
    try:
        qsat2.verify(instance, result)
    except qsat2.VerificationError:
        return False
    return True


@pytest.mark.parametrize(
    ("backend", "numbers"),
    [("auto", [0, 0, 1, -1, 2]), ("auto", [0, 1, -1, "i"]), ("complex", [0, 1, -1, "i"]), (RequiredOnly(), [0, 1, 2])],
)
def test_stacks_are_solved_and_checked_as_single_constraints_are(backend, numbers):
    r, earlier, verdicts = random.Random(len(numbers)), None, set()
    for _ in range(ROUNDS):
        text, outcomes = _random_text(r, numbers), []
        for fewest in (10**6, 1):
            with stacking(fewest):
                instance = qsat2.parse(text)
                result = qsat2.solve(instance, backend, cache=r.random() < 0.8)
                stored = qsat2.Result.from_json(result.to_json())
                results = [stored, *(outcomes[0][0][:1] if outcomes else [])]
                assert all(_accepts(instance, result) for result in results)
                fits = earlier and _accepts(instance, earlier)
                outcomes.append((results, result.status, qsat2.count(instance), fits))
        with stacking(10**6):
            assert _accepts(qsat2.parse(text), stored)
        assert outcomes[0][1:] == outcomes[1][1:]
        earlier = stored
        verdicts.add(result.status)
    assert verdicts == {"sat", "unsat"}


@pytest.mark.parametrize("backend", ["rational", "complex"])
@pytest.mark.parametrize(
    "line",
    [
        "allow {0} : {1}, 1",
        "forbid {0} : 1, -{1}",
        "allow {0} 99 : {1}, 0, 1, 0",
        "allow {0} 99 : {1}, 0, 1, 0 ; -{1}, 0, -1, 0",
        "allow {0} 99 : {1}, 0, 1, 0 ; 0, 1, 0, 0 ; 0, 0, 0, 1",
        "forbid {0} 99 : 0, 1, 0, 0 ; 1, 0, -{1}, 0",
    ],
)
def test_a_state_that_breaks_one_constraint_of_a_stack_is_refused(line, backend):
    instance = qsat2.parse("\n".join([*(line.format(k, k + 1) + " " * 20 for k in range(99)), "allow 99 : 1, 0"]))
    assert max(len(part) for _, part in table_of(instance).parts() if isinstance(part, Stack)) >= 99
    data = json.loads(qsat2.solve(instance, backend).to_json())
    qsat2.verify(instance, qsat2.Result.from_json(json.dumps(data)))
    data["factors"][50] = data["factors"][51] | {"qubits": [50]}
    with pytest.raises(qsat2.VerificationError, match="constraint 50 "):
        qsat2.verify(instance, qsat2.Result.from_json(json.dumps(data)))


@pytest.mark.parametrize("backend", ["rational", "complex"])
def test_a_long_refutation_through_a_stack(backend):
    bonds = "".join(f"forbid {k} {k + 1} : 1, 0, 0, 0 ; 0, {k + 1}, 0, 0\n" for k in range(0, 200, 2))
    bonds += "".join(f"forbid {k} {k + 1} : 0, 0, {k}, 0 ; 0, 0, {2 * k}, 0\n" for k in range(201, 300))
    instance = qsat2.parse(text := bonds + "allow 201 : 0, 1\nallow 300 : 1, 0")
    data = json.loads(qsat2.solve(instance, backend).to_json())
    assert len(data["core"]) == 101 and _accepts(instance, qsat2.Result.from_json(json.dumps(data)))
    other = qsat2.parse(text.replace(": 0, 0, 250, 0 ; 0, 0, 500, 0", ": 0, 1, 0, 0 ; 0, 2, 0, 0"))
    assert not _accepts(other, qsat2.Result.from_json(json.dumps(data)))


def test_strings_that_all_differ_are_scanned_as_they_are_parsed():
    rng = random.Random(1)
    forms = ["{} + {}*sqrt(2)", "({} - {}*i)/6", "{}/7*sqrt(8) + {}j", "{}*sqrt(2)*i/3 - {}", "{} + {}*sqrt(4)"]
    forms += ["{}+{}", "{0}*sqrt(8) - {0}*sqrt(2)*2", "{} + {}.5", "{}*sqrt(2 + sqrt(2)) - {}"]

    def entry(form):
        return form.format(*(rng.choice(EDGES) if rng.random() < 0.05 else rng.randrange(-99, 99) for _ in "ab"))

    kets = [[entry(rng.choice(forms)), entry(forms[0]), Fraction(k, 3), entry(rng.choice(forms))] for k in range(70)]
    calls = [("forbid", (0, 1), [ket]) for ket in kets]
    with mock.patch.object(ket_queue, "to_entry", wraps=ket_queue.to_entry) as parsed:
        instance = built(calls, 1)
    assert sum(type(call.args[0]) is str for call in parsed.call_args_list) < 70
    assert_equal(instance, built(calls, 1000))
    assert pickle.loads(pickle.dumps(instance)).to_text() == instance.to_text()
    for text, cause in [("3*sqrt(8) - 6*sqrt(2)", "zero"), ("3 + 2/sqrt(0)", "zero"), ("3 + 2*w", "unexpected name")]:
        with stacking(1), pytest.raises(qsat2.InputError, match=cause):
            instance.forbid(0, [text, 0])
