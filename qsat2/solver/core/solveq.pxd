cimport cython

from qsat2.solver.core.adjacency cimport Graph
from qsat2.solver.core.reaction cimport Reaction
from qsat2.solver.core.assignment cimport Assignment
from qsat2.solver.core.lazy.state_pool cimport StatePool

cdef int _LONG_REACTION, _COSTLY_COMPONENTS, _BATCHED_CHECKS, _SMALLEST_TREE, _VAIN_SEARCH

@cython.final
cdef class Solver:
    cdef readonly object problem, events, forcing
    cdef int _head_start, _products_from, _cycles_from, _costly, _unbatched_until, _search_after
    cdef bint _batched
    cdef long long _spare_steps
    cdef readonly Graph graph
    cdef readonly StatePool states
    cdef readonly Assignment solution
    cdef readonly Reaction left, right

    cpdef discretize_on_products(self)
    cpdef discretize_on_cycles(self)

    @cython.locals(source=int, slot=int)
    cdef int _visit_components(self) except -1

    cdef int _keep_tree(self) except -1
    cdef int _decide_component(self) except -1

    @cython.locals(qubits="int[::1]", arcs="int[::1]", edges="int[::1]")
    cdef _keep_single_cycle(self, cycle)

    cdef bint _ends_quickly(self, Reaction reaction) except -1

    @cython.locals(steps=cython.longlong)
    cdef bint _run_in_parallel(self) except -1

    cdef Reaction _preferred(self, Reaction ended, Reaction rival, long long steps)
    cdef _bits(self, Reaction reaction)
    cdef bint _finish(self, Reaction reaction) except -1
