"""Entries: the numbers of an instance as they were given, before any backend holds them."""
