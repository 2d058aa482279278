"""The whole space of solutions: a basis of it, and averages over it."""
