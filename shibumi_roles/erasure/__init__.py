"""Erasing a person: their names and addresses go from every table, and each record stays."""
