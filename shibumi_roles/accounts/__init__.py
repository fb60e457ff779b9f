"""The ways to sign in, the acceptance of invitations, and a user's own account."""
