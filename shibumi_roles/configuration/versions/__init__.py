"""Keeps each configuration of an app, says what a change does, and brings an earlier one back."""
