"""Runs the web server and the worker together, for `serve` and `demo`."""
