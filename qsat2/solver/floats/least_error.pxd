cimport cython

from qsat2.solver.core.adjacency cimport Graph

cdef int _UNSEEN, _TAKEN, _PULSE_MASK
cdef double _MARGIN

@cython.final
cdef class LeastErrorReaction:
    cdef Graph _graph
    cdef double complex[:, ::1] _forms
    cdef const unsigned char[::1] _is_product
    cdef unsigned char[::1] _flags
    cdef double _noise, _most_released
    cdef object _events
    cdef readonly double complex[:, ::1] values
    cdef readonly double[::1] errors
    cdef readonly int[::1] parent, edge
    cdef int[::1] _seen, _heap, _place
    cdef int _seen_count, _heap_size
    cdef readonly long long work
    cdef readonly int conflict_source, conflict_target, conflict_edge
    cdef readonly double worst

    cpdef void reset(self) noexcept
    cpdef bint run(self, bint past_conflicts=*) except -1
    cpdef tuple path_to(self, int qubit)

    @cython.locals(length=double, shrink=double, after=double, residual=double, back=double, error=double)
    cdef bint _follow(self, int qubit, int slot) noexcept

    cdef void _offer(
        self, int qubit, double complex first, double complex second, double error, int parent, int edge
    ) noexcept

    @cython.locals(place=int, child=int)
    cdef int _take(self) noexcept

    cdef void _put(self, int qubit, int place) noexcept

cdef double _length(double complex a, double complex b) noexcept
