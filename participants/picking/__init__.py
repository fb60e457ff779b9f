"""What stands behind every people picker: reading what was typed or pasted, and suggesting who is meant."""
