"""The pages for asking for access, and for deciding a request."""
