"""The dimension of the space of all satisfying states."""
