"""Entries as text: reading and printing them."""
