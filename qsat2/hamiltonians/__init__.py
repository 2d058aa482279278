"""Two-local Hamiltonians: whether they are frustration-free, and bounds on their energy."""
