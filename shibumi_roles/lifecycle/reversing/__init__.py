"""How each kind of change is reversed. `lifecycle.undoing` puts the parts together."""
