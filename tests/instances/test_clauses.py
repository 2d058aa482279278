"""Clauses in the containers that Python programs hold them in."""

import numpy as np
import pytest

import qsat2


@pytest.mark.parametrize("container", [list, tuple, set, iter, np.array, lambda clause: map(int, clause)])
def test_any_iterable_is_a_clause(container):
    instance = qsat2.Instance.from_cnf(container(clause) for clause in ([1, 2], [-1, 2], [-3]))
    assert qsat2.count(instance) == 2


@pytest.mark.parametrize(
    "clauses",
    [[""], [b"12"], [{1: False, 2: True}], [np.array(1)], np.array(1), np.ma.masked_equal([[1, 2], [-1, 9]], 9)],
)
def test_what_only_looks_like_clauses_is_refused(clauses):
    with pytest.raises(qsat2.InputError):
        qsat2.Instance.from_cnf(clauses)
