"""Roles that end."""
