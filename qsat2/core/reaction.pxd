cimport cython

from qsat2.core.adjacency cimport Graph
from qsat2.core.pool cimport StatePool
from qsat2.core.trail cimport Trail

cdef int _PULSE_MASK, _ON_THE_WAY, _WANTED, _SCREENED_BITS, _SCREENED_CHECKS


@cython.final
cdef class Reaction(Trail):
    cdef readonly Graph graph
    cdef readonly int side, conflict_position, conflict_slot, waiting_count
    cdef public int settled_count
    cdef readonly bint failed
    cdef readonly int[::1] qubit, edge
    cdef unsigned char[::1] _flags
    cdef int _bit
    cdef int[::1] _position, _mark
    cdef int[:, ::1] _waiting
    cdef object _on_reaction, _on_edge, _on_state
    cdef int _ticks, _opened, _slot, _end, _checked, _planned, _batch_start, _batch_end
    cdef bint _screened

    cpdef void reset(self) noexcept
    cpdef int begin(self, int qubit, int state, reason) except -1
    cpdef int seed(self, int qubit, int state, int origin, reason) except -1
    cpdef void append(self, int qubit, int state, int parent, int arc, int edge) noexcept
    cpdef int position_of(self, int qubit) noexcept
    cpdef bint step(self) except -1
    cpdef bint run(self) except -1
    cpdef int spread(self) except -1
    cpdef tuple waiting(self, int index)
    cdef int _tick(self) except -1
    cdef bint _spread_one(self) except -1
    cdef void _traverse(self, int source, int slot) except *
    cdef void _check(self, int source, int slot, bint forces) except *
    cdef int _check_next(self) except -1
    cdef void _screen(self) except *
    cdef void _plan(self) noexcept
    cdef void _want(self, int position) noexcept
    cpdef int value(self, int position) except -1
    cdef int _announce(self, int position) except -1
    cdef _constraint(self, int slot)
