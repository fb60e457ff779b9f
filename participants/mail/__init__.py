"""Composes queued mail and hands it to the mail server."""
