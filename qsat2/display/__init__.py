"""Instances and results for people: text, LaTeX and pictures."""
