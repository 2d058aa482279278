"""The space of all solutions: `count` gives its dimension, `solutions` a basis, and `average` a mean over it."""
