"""What the sign-in pages need to know of single sign-on."""

from django import template
from django.conf import settings

from participants import passwords

register = template.Library()
register.filter("may_use_password", passwords.are_open_to)
register.filter("may_choose_password_by_mail", passwords.may_be_chosen_by_mail)


@register.simple_tag
def sign_on_buttons() -> list[tuple[str, str]]:
    """The route and the label of each way to a provider."""
    return list(settings.SSO_BUTTONS.items())


@register.simple_tag
def sign_on_is_required() -> bool:
    return bool(settings.REQUIRE_SSO)
