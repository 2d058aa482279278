"""Lists of zeros, short and long."""

import numpy as np
import pytest

from qsat2.graphs.buffers import Workspace, blank
from qsat2.solver.core.lazy.deferred_checks import DeferredChecks


@pytest.mark.parametrize("length", [0, 1, 2**14, 2**16 + 1, 2**18 + 2**16 + 1, 10**6])
def test_a_blank_is_zeros_of_its_own(length):
    first = np.asarray(blank(length))
    assert (first.shape, first.dtype) == ((length,), np.int32)
    first[:] = -1
    assert not np.asarray(blank(length)).any()


def test_the_lists_of_a_workspace_are_zeros_and_do_not_overlap():
    # Once compiled, only compiled code can take from a workspace. The deferred checks take five lists.
    space, lists = Workspace(), []
    for length in [0, 1, 203, 1, 256, 0, 512, 1023, 1024, 0, 1025, 3]:
        checks = DeferredChecks(space, length)
        for taken in map(np.asarray, (checks.source, checks.slot, checks.arc, checks.target, checks.outcome)):
            assert taken.tolist() == [0] * length
            lists.append(taken)
            taken[:] = len(lists)
    assert all((taken == number).all() for number, taken in enumerate(lists, 1))
