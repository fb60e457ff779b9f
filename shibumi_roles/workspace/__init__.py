"""Home, the item page, and its tabs, lists and forms."""
