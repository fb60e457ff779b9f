"""Tags that say when a role ends. Every template may use them."""

from collections.abc import Mapping
from datetime import datetime

from django import template
from django.utils import timezone
from django.utils.html import format_html

from participants.ends import instants
from participants.ends.wording import SOON, ChipEnd
from participants.people import Participant

register = template.Library()
register.filter("end", instants.shown)


@register.simple_tag
def until(end: datetime | None) -> str:
    """Such as "until 31 Mar 2027", marked if that is soon. Nothing for a role with no end."""
    if not end:
        return ""
    return format_html(
        '<span class="until{}">until <time datetime="{}">{}</time></span>',
        " soon" if end <= timezone.now() + SOON else "",
        end.isoformat(),
        instants.shown(end),
    )


@register.filter
def end_for(ends: Mapping[Participant, datetime | None], who: Participant) -> ChipEnd | None:
    return ChipEnd(ends[who]) if ends and who in ends else None
