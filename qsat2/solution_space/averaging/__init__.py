"""`average`: the mean of a Pauli string over all solutions."""
