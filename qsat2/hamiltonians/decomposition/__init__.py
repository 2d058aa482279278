"""Decomposing a Hamiltonian among its bonds, and the quantum 2-SAT instance that a decomposition gives."""
