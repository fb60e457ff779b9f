"""The access review of a subtree: who can open what, and what deserves a look."""
