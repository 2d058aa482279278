"""Holding the terms of a Hamiltonian in arrays, and summing them, exactly or in doubles."""
