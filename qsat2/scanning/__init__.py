"""The values of a parameter at which a model is frustration-free."""
