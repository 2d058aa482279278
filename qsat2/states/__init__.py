"""Satisfying states: products of one- and two-qubit factors."""
