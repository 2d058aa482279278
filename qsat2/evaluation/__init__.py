"""Entries as elements of a backend's field, and the questions about them that only a field can answer."""
