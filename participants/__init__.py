"""Who takes part: users, open resources, their roles, their mail, and the record of every change."""
