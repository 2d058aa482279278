"""Checking results. Nothing here imports the core: the two share the Field protocol and the parsed input."""
