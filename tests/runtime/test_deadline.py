import math
import types

import numpy as np
import pytest

import qsat2
from qsat2.evaluation.exact import exact_field
from qsat2.numbers.notation.parser import parse_entry
from qsat2.runtime import deadline
from qsat2.runtime.deadline import Deadline, TimeLimitError


@pytest.fixture
def clock(monkeypatch):
    clock = types.SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(deadline, "time", clock)
    return clock


def test_a_part_takes_its_share_of_what_remains(clock):
    whole = Deadline(10)
    clock.now += 2
    part = whole.part(1 / 4)
    assert (whole.remaining, part.remaining, part.passed) == (8, 2, False)
    clock.now += 3
    assert (whole.passed, part.passed, part.remaining) == (False, True, 0)
    clock.now += 5
    with pytest.raises(TimeLimitError, match="limit of 10 s"):
        whole.check()


def test_a_part_of_no_limit_is_no_limit():
    assert Deadline(None).part(1 / 3).remaining == math.inf


def test_the_earliest_enforced_deadline_holds_for_its_block(clock):
    with Deadline(5).enforced():
        with Deadline(2).enforced(), Deadline(None).enforced():
            assert deadline.enforced_seconds() == 2
        assert deadline.enforced_seconds() == 5
        clock.now += 6
        with pytest.raises(TimeLimitError):
            deadline.check_enforced()
    deadline.check_enforced()


def test_only_long_numbers_stop_for_the_deadline():
    with Deadline(1e-9).enforced():
        field, evaluate = exact_field([root := parse_entry("sqrt(2)", {})[0]])
        short, long = evaluate(root), field.from_rational(3**500, 1)
        assert field.is_zero(field.sub(field.mul(short, short), field.from_rational(2, 1)))
        for operation in field.mul, field.div:
            with pytest.raises(TimeLimitError):
                operation(short, long)
    assert not field.is_zero(field.mul(short, long))


@pytest.mark.parametrize("sharing", ["best", "even"])
@pytest.mark.parametrize("digits", [12, 100])
def test_a_faint_exact_field_does_not_outlast_the_time_limit(sharing, digits):
    h = qsat2.Hamiltonian(2)
    h.add((0, 1), f"-sqrt(2) ZZ + 1/2 XY + XI - XX + 1/10**{digits} IX")
    ground = qsat2.ground_state(h, sharing=sharing, time_limit=1e-9)
    x, y, z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
    dense = np.kron(x, y / 2 + np.eye(2) - x) - math.sqrt(2) * np.kron(z, z)
    assert ground.lower_bound == pytest.approx(np.linalg.eigvalsh(dense)[0])
    assert not ground.exact and any("time limit" in note for note in ground.notes)
