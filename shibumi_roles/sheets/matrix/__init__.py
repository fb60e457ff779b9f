"""Responsibility (RACI) matrices: items down the side, participants across the top, roles in the cells."""
