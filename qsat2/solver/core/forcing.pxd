cimport cython

from qsat2.solver.core.adjacency cimport Graph
from qsat2.solver.core.assignment cimport Assignment
from qsat2.solver.core.lazy.state_pool cimport StatePool
from qsat2.solver.core.reaction cimport Reaction

@cython.final
cdef class Forcing:
    cdef Reaction _reaction
    cdef Assignment _solution
    cdef StatePool _states
    cdef object _problem, _fixed
    cdef int _units
    cdef int[::1] _entangled
    cdef list _repeats

    @cython.locals(origin=int)
    cdef int _assign_pairs(self, const int[:, ::1] qubits, const int[:, ::1] factors) except -1
    cdef int _force_units(self, const int[::1] qubits, const int[::1] states) except -1
    cdef int _force_pairs(self, const int[:, ::1] qubits, const int[:, ::1] factors) except -1
    cdef int _force_neighbours(self, int qubit) except -1
    cdef int _force(self, int qubit, int state, int origin) except -1
    cdef int _require_unpaired(self, int qubit, int origin) except -1
