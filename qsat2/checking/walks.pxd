cimport cython

cdef Py_ssize_t _BLOCK

@cython.final
cdef class Cited:
    cdef object _columns, _error_bound
    cdef readonly Py_ssize_t start, stop

    cdef tuple columns(self)
    cdef tuple block(self, f, Py_ssize_t start)

@cython.final
cdef class Walker:
    cdef object _embedding
    cdef const int[::1] _kinds
    cdef const int[:, ::1] _qubits
    cdef dict _row_sets
    cdef readonly object field, closure
    cdef readonly double rounding

    @cython.locals(cited="const long long[:, ::1]", index=Py_ssize_t)
    cpdef require_known(self, rows)
    @cython.locals(cited="const long long[:, ::1]", index=Py_ssize_t)
    cpdef ends(self, rows, int arity)
    @cython.locals(
        keys="long long[::1]", count=Py_ssize_t, index=Py_ssize_t, previous="long long", first="long long",
        second="long long",
    )
    cpdef pairs(self, rows)
    cdef int _require_arity(self, Py_ssize_t constraint, int arity) except -1
    @cython.locals(
        cited="const long long[:, ::1]", turned="unsigned char[::1]", index=Py_ssize_t, start=Py_ssize_t,
        stop=Py_ssize_t, qubit=int,
    )
    cpdef list walks(self, list paths)
    cdef int _across(self, Py_ssize_t constraint, int qubit) except -1
    @cython.locals(
        place="long long[:, ::1]", total=Py_ssize_t, count=Py_ssize_t, placed=Py_ssize_t, first=Py_ssize_t, label=int,
        size=Py_ssize_t, chosen=Py_ssize_t, index=Py_ssize_t, ket=Py_ssize_t,
    )
    cdef tuple _turned_rows(self, rows, const long long[:, ::1] cited, const unsigned char[::1] turned)
    cdef list _forbidden_kets(self)
    @cython.locals(cited="const long long[:, ::1]", turned="unsigned char[::1]", index=Py_ssize_t)
    cpdef tuple at_qubit(self, rows, int qubit)
    cpdef tuple matrix(self, Cited walk)
    @cython.locals(index=Py_ssize_t, late=double, early=double, error=double)
    cdef tuple _rounded_product(self, list level, list bounds)
    @cython.locals(
        forms=list, bounds=list, index=Py_ssize_t, radius=double, error_bound=double, size=double, determinant=double,
        across=double, along=double, least=double,
    )
    cdef _followed(self, ray, Cited walk)
    cpdef list carry(self, list rays, Cited walk)

cdef tuple _composed(f, later, earlier)
