"""Sign-in, password reset and the acceptance of invitations."""
