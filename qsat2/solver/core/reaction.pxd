cimport cython

from qsat2.solver.core.adjacency cimport Graph
from qsat2.solver.core.lazy.deferred_checks cimport DeferredChecks
from qsat2.solver.core.lazy.plan cimport EvaluationPlan
from qsat2.solver.core.lazy.state_pool cimport StatePool
from qsat2.solver.core.lazy.trail cimport Trail

cdef int _PROGRESS_MASK, _OPEN, _MET, _FORCES, _WIDE, _SINGLE_ANSWERS, _SHORTEST_BATCH, _LONGEST_BATCH
cdef int _FILTERED_BITS, _FILTERED_CHECKS, _FIRST_EARLY_SIZE, _EARLY_GROWTH, _AHEAD

@cython.final
cdef class Reaction(Trail):
    cdef readonly Graph graph
    cdef readonly int side, conflict_position, conflict_slot
    cdef public int settled_count
    cdef readonly bint failed
    cdef readonly int[::1] qubit, edge
    cdef unsigned char[::1] _flags
    cdef int _bit
    cdef int[::1] _position
    cdef DeferredChecks _checks
    cdef EvaluationPlan _plan
    cdef object _on_reaction, _on_edge, _on_state
    cdef int _ticks, _opened, _slot, _end, _decided, _unplanned
    cdef long long _single_answers, _early_size
    cdef bint _filtered, _prefetches
    cdef int _prefetched

    cpdef void reset(self) noexcept
    cpdef int begin(self, int qubit, int state, reason) except -1
    cpdef int seed(self, int qubit, int state, int origin, reason) except -1
    cpdef void append(self, int qubit, int state, int parent, int arc, int edge) noexcept
    cpdef int position_of(self, int qubit) noexcept
    cpdef bint step(self) except -1
    cpdef bint run(self) except -1
    cpdef int spread(self, int most_waiting=*) except -1
    cpdef tuple waiting(self, int index)
    cdef int _tick(self) except -1
    cdef bint _spread_one(self) except -1
    @cython.locals(graph=Graph, total=int, position=int, slot=int, near=int)
    cdef void _prefetch(self, int start, int stop) noexcept
    cdef void _traverse(self, int source, int slot) except *
    cdef void _check(self, int source, int slot, bint forces) except *
    cdef void _decide(self, int source, int slot, bint forces) except *
    cdef bint _prefers_batches(self) noexcept
    cpdef int value(self, int position) except -1
    cdef void _check_early(self) noexcept
    cdef void _start_checks(self) noexcept
    cdef void _want_values(self, int start, int stop) noexcept
    cdef int _check_next(self) except -1
    cdef int _decide_batch(self) except -1
    cdef int _filter(self) except -1
    cdef _listener(self)
    cdef _constraint(self, int slot)
