cimport cython

from qsat2.solver.core.lazy.state_pool cimport StatePool
from qsat2.solver.core.lazy.trail cimport Trail

cdef int _WIDEST, _LOADED_AHEAD, _QUEUED

@cython.locals(states=StatePool, level="int[::1]", count=int, loaded=Py_ssize_t, last=bint)
cpdef evaluate_levels(Trail trail, const int[::1] positions)
cdef _step_singly(Trail trail, int[::1] level, int count)
cdef _step_together(Trail trail, int[::1] level, int count)
