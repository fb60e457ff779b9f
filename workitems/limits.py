"""Bounds past which a request is refused."""

DEPTH = 50
ITEM_NAME = 500
TEXT_VALUE = 32_000  # What still fits a spreadsheet cell.
LARGEST_ID = 2**63 - 1
REQUEST_ASSIGNMENTS = 100_000
REQUEST_ITEMS = 20_000
RULE_DAYS = 3_650
RULE_DEPTH = 10
RULE_ITEMS = 10_000
TRASH_DAYS = 30
