"""Instances in the `.qsat` format."""
