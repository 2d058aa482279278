"""Counting the models of a weighted 2-CNF formula."""
