"""Linear algebra over any field, whose elements stay opaque."""
