"""The Django admin. Importing a module of pages registers them with the site."""

from shibumi_roles.configuration.admin import (
    apps,
    attributes,
    groups,
    layout,
    people,
    roles,
    rules,
    templates,
)

__all__ = ["apps", "attributes", "groups", "layout", "people", "roles", "rules", "templates"]
