"""A template's page as the holder of some roles would see it, worked out from the configuration alone."""
