"""What users hand over, from Python, SymPy, other libraries and files, as entries."""
