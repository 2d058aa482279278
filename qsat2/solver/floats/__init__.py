"""The strategy in floats, where the core only proposes and the checker gives the verdict."""
