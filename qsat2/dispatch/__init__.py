"""The public calls that take either an instance or a Hamiltonian, and hand it to the layer that knows it."""
