"""The structure of the space of all solutions, which `space/` builds on, and its dimension."""
