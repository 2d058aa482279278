cimport cython

cdef int _UNDECIDED, _PROBED_CLAUSES

@cython.final
cdef class Enumerator:
    cdef const int[::1] _order, _alternatives, _only, _reference, _owner, _first, _demanded
    cdef int[::1] _setting, _decided, _changed, _before
    cdef int _count, _depth

    @cython.locals(decision_level=int, last=int, before=int, cluster=int)
    cpdef bint advance(self) except -1
    @cython.locals(pairs="int[::1]", size=Py_ssize_t, index=int, cluster=int)
    cpdef bytes changes(self)
    @cython.locals(before=int, index=int, source=int, stop=int, slot=int, value=int, other=int)
    cdef bint _leave(self, int cluster, long long most) noexcept
    cdef void _decide(self, int cluster, int setting) noexcept
    cdef void _undo(self, int count) noexcept
