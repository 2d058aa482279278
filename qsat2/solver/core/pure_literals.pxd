cimport cython

from qsat2.solver.core.adjacency cimport Graph
from qsat2.solver.core.assignment cimport Assignment
from qsat2.solver.core.lazy.state_pool cimport StatePool
from qsat2.solver.core.reaction cimport Reaction

cdef int _LEAST_QUBITS, _PASSES, _LOOKS_PER_QUBIT

@cython.locals(graph=Graph, watched=bint, allowance="long long", qubit=int, state=int)
cpdef eliminate_pure_literals(Reaction reaction, Assignment solution)

@cython.locals(graph=Graph, states=StatePool, state=int, slot=int, kernel=int)
cdef int _sufficient_state(Reaction reaction, Assignment solution, int qubit) except -2
