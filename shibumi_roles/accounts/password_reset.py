"""allauth's reset pages, made to carry the link that was followed from the sign-in page to the end."""

from typing import Any

from allauth.account import views as allauth
from django.http import HttpResponse
from django.urls import reverse


class AskForLink(allauth.PasswordResetView):  # type: ignore[misc]
    def get_success_url(self) -> str:
        """allauth would go to the link at once, and so back to the sign-in page."""
        return str(self.passthrough_next_url(reverse("account_reset_password_done")))


class ChoosePassword(allauth.PasswordResetFromKeyView):  # type: ignore[misc]
    def form_valid(self, form: Any) -> HttpResponse:
        response: HttpResponse = super().form_valid(form)
        if response.get("Location") == reverse("mfa_authenticate"):
            response["Location"] = self.passthrough_next_url(response["Location"])
        return response
