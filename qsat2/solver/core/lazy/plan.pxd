cimport cython

from qsat2.graphs.buffers cimport Workspace
from qsat2.solver.core.lazy.state_pool cimport StatePool
from qsat2.solver.core.lazy.trail cimport Trail

cdef int _ON_THE_WAY, _WANTED, _SINGLE_STEPS

@cython.final
cdef class EvaluationPlan:
    cdef readonly int start, stop
    cdef int _evaluated
    cdef int[::1] _mark

    cdef int _allocate(self, Workspace space, Py_ssize_t capacity) except -1
    cdef void cover(self, int start, int stop) noexcept
    cdef void want(self, Trail trail, int position) noexcept
    @cython.locals(top=int, index=int)
    cdef int evaluate(self, Trail trail, int position, announce) except -1
    @cython.locals(states=StatePool, computed=int, index=int)
    cdef void _descend(self, Trail trail, int top, int bottom) except *
