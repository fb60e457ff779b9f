"""Tells an operator whether all is well: the Status page, and the `status` command."""
