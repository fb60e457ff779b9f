from typing import Any

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from shibumi_roles.status import report

register = template.Library()


@register.inclusion_tag("admin/status/trouble.html", takes_context=True)
def status_trouble(context: Any) -> dict[str, Any]:
    """What needs attention, for enterprise admins alone."""
    return {"trouble": report.trouble_in(report.findings()) if context["user"].is_superuser else {}}


@register.filter
def with_code(text: str) -> SafeString:
    """Shows what stands between backticks as code."""
    parts = (
        format_html("<code>{}</code>", part) if at % 2 else part for at, part in enumerate(text.split("`"))
    )
    return format_html_join("", "{}", ((part,) for part in parts))
