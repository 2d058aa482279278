"""Finding in floats where a Hamiltonian is frustration-free. Nothing here is trusted: it only proposes."""
