"""Integer work that knows nothing of qubits: index arrays, distinct rows, connected and strong components."""
