"""Our side of the OpenID Connect code flow, where it differs from allauth's."""

from typing import Any
from urllib.parse import quote_plus

from allauth.socialaccount.providers.oauth2.client import OAuth2Error
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse


class Conversation(OpenIDConnectOAuth2Adapter):  # type: ignore[misc]
    def get_callback_url(self, request: HttpRequest, app: Any) -> str:
        """allauth would build it from the Host header, which a proxy may pass on without the port."""
        return f"{settings.SITE_URL}{reverse('openid_connect_callback')}"

    def get_access_token_data(
        self, request: HttpRequest, app: Any, client: Any, pkce_code_verifier: str | None = None
    ) -> Any:
        """A provider lists the ways to send a secret, but not the one that this client is registered for."""
        errors = []
        for client.basic_auth, client.consumer_key, client.consumer_secret in self._credentials(app):
            try:
                return super().get_access_token_data(request, app, client, pkce_code_verifier)
            except OAuth2Error as error:
                errors.append(str(error))
                if "invalid_grant" in str(error):  # The secret was taken, and the code was not.
                    break
        raise OAuth2Error("; ".join(dict.fromkeys(errors)))

    def _credentials(self, app: Any) -> list[tuple[bool, str, str]]:
        """The ways to try, likeliest first: whether by HTTP Basic, the client's id, and its secret."""
        posted = [(False, app.client_id, app.secret)]
        # The standard has both parts form-encoded, but not every provider decodes them.
        encoded = (True, quote_plus(app.client_id), quote_plus(app.secret))
        basic = list(dict.fromkeys([encoded, (True, app.client_id, app.secret)]))
        likely, other = (basic, posted) if self.basic_auth else (posted, basic)
        return likely if app.settings.get("token_auth_method") else likely + other
