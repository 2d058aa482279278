"""Turning what was located into exact values, and proving the points and ranges."""
