cimport cython

cdef object _ZERO, _ONE
cdef int _FEW_TABLES, _ENTRIES_BETWEEN_CHECKS

@cython.locals(
    rank="int[::1]", bit="int[::1]", indices="int[::1]", head="int[::1]", following="int[::1]", buckets=dict,
    totals=list, scope=tuple, variable=int, link=int,
    joint=list, summed=list, step=int, first=int, second=int, place=int, broken=int, work=int, earliest=int,
    index=Py_ssize_t,
)
cpdef sum_out(weights, clauses, list order, check)

@cython.locals(index=Py_ssize_t)
cdef int _exclude(list joint, int mask, int broken) except -1

@cython.locals(place=int, member=int, stride=int, index=Py_ssize_t)
cdef int _multiply(list joint, tuple members, list entries, tuple scope, int[::1] indices) except -1

cdef list _merged(list tables)

@cython.locals(queue=list, index=Py_ssize_t)
cpdef balanced_product(factors)
