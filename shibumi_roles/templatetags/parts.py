"""Small pieces that every template may use."""

import uuid
import zlib
from functools import cache
from typing import Any

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString, mark_safe
from lucide.templatetags.lucide import lucide

from participants.models import User
from participants.people import Participant
from workitems import text

register = template.Library()
register.filter("counted", text.counted)

AVATAR_TONES = 6


@register.simple_tag
@cache
def icon(name: str) -> SafeString:
    return mark_safe(lucide(name, size=16, **{"class": "icon", "aria-hidden": "true"}))


@register.simple_tag
def avatar(who: Participant | User) -> SafeString:
    if isinstance(who, User):
        who = Participant.of_user(who)
    words = [word for word in who.name.partition("@")[0].replace(".", " ").split() if word[0].isalnum()]
    initials = "".join(word[0] for word in words[:1] + words[1:][-1:]).upper()
    tone = "open" if who.is_open_resource else zlib.crc32(who.key.encode()) % AVATAR_TONES
    return format_html(
        '<span class="avatar tone-{}" aria-hidden="true" data-initials="{}"></span>', tone, initials
    )


@register.simple_tag(takes_context=True)
def form_keys(context: Any) -> SafeString:
    """The CSRF token, and a key by which a form that is sent twice is saved once."""
    return format_html(
        '<input type="hidden" name="csrfmiddlewaretoken" value="{}">'
        '<input type="hidden" name="submission" value="{}">',
        context["csrf_token"],
        uuid.uuid4(),
    )
