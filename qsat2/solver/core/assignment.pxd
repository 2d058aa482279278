cimport cython

from qsat2.solver.core.reaction cimport Reaction
from qsat2.solver.core.lazy.state_pool cimport StatePool
from qsat2.solver.core.lazy.trail cimport Trail


cdef int _SINGLE_STEPS, _MEMO_SHARE

@cython.final
cdef class Assignment(Trail):
    cdef readonly int[::1] position
    cdef readonly unsigned char[::1] flags
    cdef readonly dict pairs, cycles
    cdef dict _eigenstates
    cdef object _on_commit

    cdef void _append(self, int state, int parent, int arc) noexcept
    cdef bint is_settled(self, int qubit) noexcept
    cpdef assign(self, int qubit, int state)
    cpdef int commit(self, Reaction reaction) except -1
    cpdef commit_parts(self, Reaction reaction, const int[:, ::1] bounds)
    cdef int _commit(self, Reaction reaction, int start, int stop) except -1
    cpdef evaluate_small(self)
    cpdef list vectors(self)
    cpdef accumulate(self, long long[::1] totals)
