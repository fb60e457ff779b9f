"""What exists: apps, templates, the tree, and who may reach each item."""
