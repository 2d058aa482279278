"""Sums of Pauli strings: from text, from files, and from other libraries' operators."""
