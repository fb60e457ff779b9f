"""Only these of allauth's views: its others would let people sign up, or take another address."""

from allauth.account import views as allauth
from allauth.mfa.base.views import reauthenticate as code_again
from allauth.mfa.recovery_codes import views as codes
from django.urls import path, re_path

from shibumi_roles.accounts import own_account, password_reset, second_factor, single_sign_on, views
from shibumi_roles.accounts.provider import PROVIDER_ID
from shibumi_roles.accounts.saml import views as saml

urlpatterns = [
    path("login/", allauth.login, name="account_login"),
    path("logout/", allauth.logout, name="account_logout"),
    path("invitation/<slug:token>/", views.invitation, name="invitation"),
    path("password/reset/", password_reset.AskForLink.as_view(), name="account_reset_password"),
    path("password/reset/done/", allauth.password_reset_done, name="account_reset_password_done"),
    re_path(
        r"^password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>[-0-9A-Za-z]+)/$",
        password_reset.ChoosePassword.as_view(),
        name="account_reset_password_from_key",
    ),
    path("", own_account.account, name="account"),
    path("password/change/", own_account.change_password, name="account_change_password"),
    path("confirm/", allauth.reauthenticate, name="account_reauthenticate"),
    path("sso/", single_sign_on.start, name="single_sign_on"),
    path("sso/callback/", single_sign_on.finish, {"provider_id": PROVIDER_ID}, "openid_connect_callback"),
    path("saml/", saml.start, name="saml_start"),
    path("saml/reply/", saml.reply, name="saml_reply"),
    path("saml/finish/", saml.finish, name="saml_finish"),
    path("saml/metadata/", saml.metadata, name="saml_metadata"),
    path("two-step/", second_factor.authenticate, name="mfa_authenticate"),
    path("two-step/confirm/", code_again, name="mfa_reauthenticate"),
    path("two-step/on/", second_factor.enrol, name="mfa_activate_totp"),
    path("two-step/off/", second_factor.TurnOff.as_view(), name="mfa_deactivate_totp"),
    path("two-step/codes/", codes.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("two-step/codes/new/", codes.generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("two-step/codes/download/", codes.download_recovery_codes, name="mfa_download_recovery_codes"),
]
