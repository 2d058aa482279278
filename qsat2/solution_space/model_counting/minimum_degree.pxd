cimport cython

cdef long long _HEIGHT_SHIFT, _COST_SHIFT, _VERTEX_MASK, _TALLEST, _STEPS_BETWEEN_CHECKS

@cython.locals(
    neighbours=list, heights=list, keys=list, queue=list, order=list, others=set, joined=set, first=int, second=int,
    key=cython.longlong,
)
cpdef elimination_order(int count, clauses, int width, bint shallow, check)

@cython.locals(cost=cython.longlong, rest=cython.longlong)
cdef long long _key(long long vertex, long long degree, long long height, int width) except -1
