cimport cython

from qsat2.solver.core.adjacency cimport Graph

cdef double _LEAST_GAIN

@cython.final
cdef class EjectionChains:
    cdef Graph _graph
    cdef int[:, ::1] _ends
    cdef double complex[:, ::1] _forms, _states, _before
    cdef double _goal
    cdef unsigned char[::1] _held
    cdef int[::1] _moved
    cdef int _length, _best_length
    cdef bint _cut_short
    cdef readonly long long work

    @cython.locals(edge=int, index=int)
    cpdef tuple mend(self, list edges, long long depth, long long most_work)

    @cython.locals(gain=double, best=double, residual=double, qubit=int, slot=int, waiting=list)
    cdef double _chain(self, int arc, long long depth) except -1

    @cython.locals(edge=int, side=int, shrink=double)
    cdef void _force(self, int arc, int qubit) noexcept

    cdef void _undo(self, int length) noexcept
    cdef double _residual(self, int edge) noexcept

cdef double _size(double complex a) noexcept
