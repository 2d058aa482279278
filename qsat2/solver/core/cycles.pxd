cimport cython

from qsat2.solver.core.reaction cimport Reaction

@cython.locals(rows="int[:, ::1]", target=int, down=int, index=int)
cpdef closed_by(Reaction reaction, int source, int slot)

@cython.locals(edges="int[::1]", near=int, far=int, split=int, index=Py_ssize_t)
cpdef tuple conflict_walks(Reaction reaction)

@cython.locals(lengths="int[::1]", arcs="int[::1]", source=int, slot=int, target=int, start=int, middle=int, place=int, total="long long")
cpdef tuple closed_walks(Reaction reaction, const int[::1] checks)

@cython.locals(steps=int)
cdef int _distance(Reaction reaction, int ancestor, int position) noexcept
