"""The demo: a sample portfolio, one-click sign-in and a mailbox. Only its own settings reach it."""
