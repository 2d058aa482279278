"""Reducing an instance to a classical problem that has as many solutions."""
