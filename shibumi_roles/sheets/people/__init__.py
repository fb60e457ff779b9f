"""Who the people in a file are: how cells spell them, and whom each name stands for."""
