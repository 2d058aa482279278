"""Lazy evaluation of states: a chain reaction notes where each came from, and these compute the ones that it needs."""
