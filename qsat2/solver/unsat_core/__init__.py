"""`minimal_core`: a set of constraints that cannot be met, from which none can be left out."""
