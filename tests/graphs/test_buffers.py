"""Lists of zeros, short and long."""

import numpy as np
import pytest

from qsat2.graphs.buffers import blank


@pytest.mark.parametrize("length", [0, 1, 2**14, 2**16 + 1, 2**18 + 2**16 + 1, 10**6])
def test_a_blank_is_zeros_of_its_own(length):
    first = np.asarray(blank(length))
    assert (first.shape, first.dtype) == ((length,), np.int32)
    first[:] = -1
    assert not np.asarray(blank(length)).any()
