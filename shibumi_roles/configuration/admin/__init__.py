"""The Django admin. Importing a module of pages registers them with the site."""

from shibumi_roles.configuration.admin import apps, layout, people, roles, rules, templates

__all__ = ["apps", "layout", "people", "roles", "rules", "templates"]
