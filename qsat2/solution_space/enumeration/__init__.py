"""`solutions`: a basis of the solution space, one state at a time."""
