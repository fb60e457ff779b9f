from typing import Any

from django import template

from shibumi_roles.configuration.admin.navigation import url_of
from shibumi_roles.configuration.unfinished import unfinished
from workitems.models import App

register = template.Library()


@register.inclusion_tag("admin/workitems/unfinished.html")
def unfinished_in(app: App, *, unfolded: bool) -> dict[str, Any]:
    return {"lines": [(one, url_of(one.row, one.page)) for one in unfinished(app)], "unfolded": unfolded}
