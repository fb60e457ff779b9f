"""Numbers and dates as people write them. Imports and forms both read them here."""
