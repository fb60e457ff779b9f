"""SCIM 2.0: the way in for the organisation's directory, which keeps users and groups."""
