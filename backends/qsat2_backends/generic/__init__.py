"""The backend `generic`: rational functions of one parameter, and their values at algebraic numbers."""
