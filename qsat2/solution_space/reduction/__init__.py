"""Reducing an instance to a classical problem that has as many solutions.

In order: `clusters.py`; `demanded_states.py` with `arrivals.py`; the states that each cluster's cycles allow, in bulk
(`short_cycles.py`) or singly (`common_eigenvectors.py`); `reduced_problem.py`; its `implication_graph.py`; and
`order_encoding.py` for counting, or `enumerator.py` for listing.
"""
