"""Settings, routes, the command line, and the ways in."""
