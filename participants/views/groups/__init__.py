"""The list of groups, a group's page, and its dialogs."""
