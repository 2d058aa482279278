cimport cython

cdef long long _HEIGHT_SHIFT, _COST_SHIFT, _VERTEX_MASK, _TALLEST, _TOO_WIDE, _STEPS_BETWEEN_CHECKS

@cython.locals(
    neighbours=list, heap="long long[::1]", places="int[::1]", heights="int[::1]", order=list, others=set, joined=set,
    first=int, second=int, vertex=int, other=int, size=int,
)
cpdef elimination_order(int count, clauses, int width, bint shallow, check)

@cython.locals(cost=cython.longlong, rest=cython.longlong)
cdef long long _key(long long vertex, long long degree, long long height, int width) except -1

@cython.locals(other=Py_ssize_t)
cdef void _place(long long[::1] heap, int[::1] places, Py_ssize_t size, Py_ssize_t hole, long long key) noexcept
