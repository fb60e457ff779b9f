"""Where single sign-on is required, ends the sessions that a password opened and no longer could."""

from django.conf import settings
from django.contrib.auth import logout
from django.http import HttpRequest
from django.utils.deprecation import MiddlewareMixin

from participants import passwords
from participants.models import User

CAME_BY_SINGLE_SIGN_ON = "came_by_single_sign_on"  # In the session, with the user's id.


class SingleSignOnRequired(MiddlewareMixin):
    def process_request(self, request: HttpRequest) -> None:
        """The setting may be newer than the session, or a guest may have become a full user."""
        if not (settings.REQUIRE_SSO and isinstance(user := request.user, User)):
            return
        if request.session.get(CAME_BY_SINGLE_SIGN_ON) != user.pk and not passwords.are_open_to(user):
            logout(request)
