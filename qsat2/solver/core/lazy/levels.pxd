cimport cython

from qsat2.solver.core cimport linear
from qsat2.solver.core.lazy.state_pool cimport StatePool
from qsat2.solver.core.lazy.trail cimport Trail

cdef int _FIRST_BLOCK, _LARGEST_BLOCK

@cython.locals(index=Py_ssize_t, length=int)
cpdef evaluate_levels(Trail trail, const int[::1] positions)

@cython.locals(states=StatePool, block="int[::1]", above="int[::1]", depth="int[::1]", count=int, source=int, place=int)
cdef Py_ssize_t _evaluate_block(Trail trail, const int[::1] positions, Py_ssize_t index, int length) except -1

@cython.locals(states=StatePool, found=dict)
cdef _step_singly(Trail trail, const int[::1] sources, const int[::1] targets, list matrices)
