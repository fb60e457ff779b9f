"""Jinja draws what stands on every page or in every row, several times as fast as Django's templates do.

Its files end in `.jinja`. A view renders one with `using="jinja2"`, and a Django template with `{% part %}`.
"""

from collections.abc import MutableMapping
from typing import Any

import jinja2
from django.template import defaultfilters
from django.utils import timezone

from shibumi_roles.static_files import static
from shibumi_roles.templatetags import ends, parts
from workitems.links import link


class Environment(jinja2.Environment):
    """A mistyped name is an error, where Django would draw nothing."""

    def __init__(self, **options: Any) -> None:
        options |= {"undefined": jinja2.StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
        super().__init__(**options)
        self.filters |= parts.register.filters | ends.register.filters
        self.filters |= {"floatformat": defaultfilters.floatformat, "slugify": defaultfilters.slugify}
        self.globals |= {
            "url": link,
            "static": static,
            "icon": parts.icon,
            "avatar": parts.avatar,
            "subtitle": parts.subtitle,
            "opens": parts.opens,
            "posts": parts.posts,
            "changed_query": parts.changed_query,
            "today": timezone.localdate,
            "until": ends.until,
            "form_keys": jinja2.pass_context(parts.form_keys),
            "with_query": jinja2.pass_context(parts.with_query),
        }

    def make_globals(self, d: MutableMapping[str, Any] | None) -> MutableMapping[str, Any]:
        """A plain copy. Jinja's own chain of mappings is slow, and is read for each import and include."""
        return {**self.globals, **(d or {})}
