"""Checking a ground state against its Hamiltonian, with none of the code that found it."""
