"""An instance: its constraints as a table, and its numbers as elements of a field."""
