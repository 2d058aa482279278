"""Rewriting and enclosing entries by their form alone, with no field."""
