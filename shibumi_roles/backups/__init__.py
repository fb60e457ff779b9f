"""Copies a whole installation to a file and back, between versions and between databases."""
