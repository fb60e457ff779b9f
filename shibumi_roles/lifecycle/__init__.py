"""Creating, editing, copying, moving and deleting items, and the business rules that follow."""
