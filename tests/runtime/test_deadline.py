import math
import types

import pytest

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
