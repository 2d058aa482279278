"""Results in JSON."""
