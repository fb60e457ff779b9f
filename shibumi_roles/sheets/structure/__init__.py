"""The steps that find an import's structure: which rows are items, and which stand under which."""
