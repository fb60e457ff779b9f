from copy import copy
from typing import Any

from allauth.account.forms import (
    ChangePasswordForm,
    LoginForm,
    ReauthenticateForm,
    ResetPasswordForm,
    ResetPasswordKeyForm,
)
from allauth.account.utils import get_next_redirect_url, passthrough_next_redirect_url
from allauth.mfa.base import forms as codes
from allauth.mfa.totp.forms import ActivateTOTPForm
from django import forms
from django.contrib.auth.password_validation import validate_password
from django.core.validators import validate_email
from django.http import HttpRequest
from django.urls import reverse
from django.utils.encoding import iri_to_uri
from django.utils.html import format_html

from participants import invitations
from participants.addresses import ascii_form, stored_form
from participants.mail.merging import DAILY_AT
from participants.mentions import LONGEST_NAME
from participants.models import Summaries, User
from shibumi_roles.accounts import time_zones
from workitems.text import one_line

PASSWORD_HINT = "At least 8 characters. A few unrelated words make a good one."
LONGEST_LANDING = 2000


class AddressField(forms.CharField):
    """Not an email input: browsers respell its domain, each in its own way, and refuse invisible marks."""

    widget = forms.TextInput(
        {"inputmode": "email", "autocomplete": "email", "autocapitalize": "none", "spellcheck": "false"}
    )

    def to_python(self, value: Any) -> str:
        return stored_form(super().to_python(value) or "")

    def validate(self, value: str) -> None:
        super().validate(value)
        validate_email(ascii_form(value))


def _labelled(form: forms.Form, **labels: str) -> None:
    """allauth repeats each label as a placeholder. The first field takes the focus."""
    for name, label in labels.items():
        form.fields[name].label = label
        form.fields[name].widget.attrs.pop("placeholder", None)
    form.fields[next(iter(labels))].widget.attrs["autofocus"] = True


class SignInForm(LoginForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["login"] = AddressField()
        _labelled(self, login="Email", password="Password", remember="Keep me signed in")
        if self.request:
            url = passthrough_next_redirect_url(self.request, reverse("account_reset_password"), "next")
            self.fields["password"].help_text = format_html('<a href="{}">Forgot your password?</a>', url)


class ResetRequestForm(ResetPasswordForm):  # type: ignore[misc]
    email = AddressField()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _labelled(self, email="Email")

    def save(self, request: HttpRequest, **kwargs: Any) -> str:
        email: str = self.cleaned_data["email"]
        landing = iri_to_uri(get_next_redirect_url(request) or "")
        is_path = landing.startswith("/") and len(landing) <= LONGEST_LANDING
        invitations.request_reset(email, landing if is_path else "")
        return email


class NewPasswordForm(ResetPasswordKeyForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _labelled(self, password1="New password", password2="Once more")
        self.fields["password1"].help_text = PASSWORD_HINT


class PasswordChangeForm(ChangePasswordForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _labelled(self, oldpassword="Present password", password1="New password", password2="Once more")
        self.fields["password1"].help_text = PASSWORD_HINT


class PasswordAgainForm(ReauthenticateForm):  # type: ignore[misc]
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _labelled(self, password="Password")


class _AsksForCode(forms.Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        _labelled(self, code="Code")
        self.fields["code"].widget.attrs["inputmode"] = "numeric"


class CodeForm(_AsksForCode, codes.AuthenticateForm):  # type: ignore[misc]
    pass


class CodeAgainForm(_AsksForCode, codes.ReauthenticateForm):  # type: ignore[misc]
    pass


class FirstCodeForm(_AsksForCode, ActivateTOTPForm):  # type: ignore[misc]
    pass


class DetailsForm(forms.Form):
    email = forms.CharField(
        disabled=True, help_text="Your roles belong to this address. Only an enterprise admin can change it."
    )
    name = forms.CharField(max_length=LONGEST_NAME, widget=forms.TextInput({"autocomplete": "name"}))
    time_zone = forms.ChoiceField(choices=time_zones.choices, help_text="Times are shown in this zone.")
    summaries = forms.ChoiceField(
        label="Mail about your new roles",
        choices=Summaries.choices,
        required=False,
        help_text=f"The daily mail goes at {DAILY_AT:%H:%M} in your time zone. "
        "Reset links and warnings are mailed whatever you choose.",
    )

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data, initial={name: getattr(user, name) for name in self.base_fields})


class AcceptanceForm(forms.Form):
    # Shown so that a password manager files the password under the right address.
    email = forms.CharField(
        disabled=True,
        help_text="Your roles belong to this address.",
        widget=forms.EmailInput({"autocomplete": "username"}),
    )
    name = forms.CharField(
        label="Your name",
        max_length=LONGEST_NAME,
        widget=forms.TextInput({"autocomplete": "name", "autofocus": True}),
    )
    password = forms.CharField(
        strip=False, help_text=PASSWORD_HINT, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def __init__(self, user: User, data: Any = None) -> None:
        super().__init__(data, initial={"email": user.email, "name": user.name})
        self.user = copy(user)

    def clean_name(self) -> str:
        if not (name := one_line(self.cleaned_data["name"])):
            raise forms.ValidationError("Enter your name.")
        self.user.name = name
        return name

    def clean_password(self) -> str:
        password: str = self.cleaned_data["password"]
        validate_password(password, self.user)
        return password
