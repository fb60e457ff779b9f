"""Small pieces that every template may use."""

import uuid
import zlib
from functools import cache
from html import escape
from pathlib import PurePath
from typing import Any
from urllib.parse import urlencode

from django import template
from django.core.paginator import Page
from django.http import HttpRequest
from django.template import engines
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from lucide.templatetags.lucide import lucide

from participants.groups.membership import Size
from participants.mail import prospects
from participants.models import User
from participants.people import Participant
from workitems import text
from workitems.links import link

register = template.Library()
register.filter("counted", text.counted)
register.filter("listed", text.listed)
register.simple_tag(prospects.is_set_up, name="mail_is_set_up")

AVATAR_TONES = 6
LONGEST_IN_A_SENTENCE = 80


@register.simple_tag(takes_context=True)
def part(context: Any, name: str, /, **more: Any) -> SafeString:
    """Like `include`, for a Jinja template."""
    return SafeString(engines["jinja2"].get_template(name).render(context.flatten() | more))


@register.simple_tag
def draw(path: str, /, *args: Any, **named: Any) -> SafeString:
    """Calls the macro of a Jinja template that has the file's own name."""
    module = engines["jinja2"].get_template(path).template.module  # type: ignore[attr-defined]
    return SafeString(getattr(module, PurePath(path).stem)(*args, **named))


@register.filter
def clamped(name: str) -> str:
    """A name to stand in a sentence. A long one keeps its start and its end, and is whole in a tooltip."""
    if len(name) <= LONGEST_IN_A_SENTENCE:
        return name
    return format_html('<span title="{}">{}…{}</span>', name, name[:50], name[-20:])


@register.simple_tag
@cache
def icon(name: str) -> SafeString:
    return mark_safe(lucide(name, size=16, **{"class": "icon", "aria-hidden": "true"}))


@register.simple_tag
def avatar(who: Participant | User) -> SafeString:
    if isinstance(who, User):
        who = Participant.of_user(who)
    if who.is_group:
        return SafeString(f'<span class="avatar tone-group" aria-hidden="true">{icon("users")}</span>')
    words = [word for word in who.name.partition("@")[0].replace(".", " ").split() if word[0].isalnum()]
    initials = "".join(word[0] for word in words[:1] + words[1:][-1:]).upper()
    tone = "open" if who.is_open_resource else zlib.crc32(who.key.encode()) % AVATAR_TONES
    return SafeString(
        f'<span class="avatar tone-{tone}" aria-hidden="true" data-initials="{escape(initials)}"></span>'
    )


@register.simple_tag
def subtitle(who: Participant, group_size: Size | None = None) -> str:
    """What stands beside a name: a user's address, or else the kind of participant."""
    if who.is_group:
        return f"Group · {group_size}" if group_size else "Group"
    return who.email or "Open resource"


@register.simple_tag(takes_context=True)
def form_keys(context: Any) -> SafeString:
    """The CSRF token, and a key by which a form that is sent twice is saved once."""
    return format_html(
        '<input type="hidden" name="csrfmiddlewaretoken" value="{}">'
        '<input type="hidden" name="submission" value="{}">',
        context["csrf_token"],
        uuid.uuid4(),
    )


@register.simple_tag
def opens(route: str, *args: int | str, **query: str) -> SafeString:
    """The attributes of a link that opens its page as a dialog."""
    url = escape(link(route, *args, **query))
    return SafeString(
        f'href="{url}" hx-get="{url}" hx-target="#dialogs" hx-swap="beforeend" hx-sync="#dialogs:drop"'
    )


@register.simple_tag
def posts(url: str, target: str = "closest .panel") -> SafeString:
    """The attributes of a form that is sent without a page load, and comes back in `target` if it must."""
    return format_html(
        'method="post" action="{0}" hx-post="{0}" hx-target="{1}" hx-sync="this:drop"', url, target
    )


@register.simple_tag(takes_context=True)
def with_query(context: Any, *pairs: Any) -> str:
    return changed_query(context["request"], *pairs)


def changed_query(request: HttpRequest, *pairs: Any) -> str:
    """The present query string with some keys set. An empty value drops its key."""
    query = request.GET.dict() | dict(zip(pairs[::2], pairs[1::2], strict=True))
    return "?" + urlencode({key: value for key, value in query.items() if value})


@register.filter
def neighbours(page: Page[Any]) -> list[tuple[str, str, int]]:
    return [
        ("Previous page", "chevron-left", page.number - 1),
        ("Next page", "chevron-right", page.number + 1 if page.has_next() else 0),
    ]
