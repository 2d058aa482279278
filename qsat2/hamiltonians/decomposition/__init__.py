"""Decomposing a Hamiltonian among its bonds, and the quantum 2-SAT instance that a decomposition gives.

A *sharing* splits each qubit's field into *shares*, one for each of its bonds. The *decomposition* is the sum of local
terms that results. `search.py` looks for the best one.
"""
