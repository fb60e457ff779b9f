from typing import Any

from django import template

from participants.models import User
from shibumi_roles.demo import cast

register = template.Library()


@register.inclusion_tag("demo/personas.html", takes_context=True)
def personas(context: Any) -> dict[str, Any]:
    by_email = {cast.email(persona.handle): persona for persona in cast.PERSONAS}
    users = User.objects.filter(is_active=True).in_bulk(by_email, field_name="email")
    return {
        "personas": [(persona, users[email]) for email, persona in by_email.items() if email in users],
        "next": context["request"].GET.get("next", ""),
    }
