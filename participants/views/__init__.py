"""The Participant window, its dialogs, and what other pages share with them."""
