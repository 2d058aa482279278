cimport cython

@cython.final
cdef class Memo:
    cdef bint _enabled
    cdef int _mask
    cdef int[:] _first, _second, _third, _answer

    cdef int _place(self, int first, int second, int third) noexcept
    cdef int recall(self, int first, int second, int third) noexcept
    cdef void remember(self, int first, int second, int third, int answer) noexcept
