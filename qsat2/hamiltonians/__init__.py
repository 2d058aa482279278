"""Two-local Hamiltonians, and whether they are frustration-free."""
