"""How django-allauth is set up. The main settings include these."""

from django.core.exceptions import ImproperlyConfigured

from shibumi_roles import environment
from shibumi_roles.accounts import provider as _provider
from shibumi_roles.accounts.saml import provider as _saml

LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_ADAPTER = "shibumi_roles.accounts.adapter.Adapter"
ACCOUNT_FORMS = {
    "login": "shibumi_roles.accounts.forms.SignInForm",
    "reset_password": "shibumi_roles.accounts.forms.ResetRequestForm",
    "reset_password_from_key": "shibumi_roles.accounts.forms.NewPasswordForm",
    "change_password": "shibumi_roles.accounts.forms.PasswordChangeForm",
    "reauthenticate": "shibumi_roles.accounts.forms.PasswordAgainForm",
}
ACCOUNT_EMAIL_VERIFICATION = "none"  # Accepting the invitation has proved the address.
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_LOGIN_ON_PASSWORD_RESET = True
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_PASSWORD_RESET_TOKEN_GENERATOR = "participants.mail.links.ResetTokens"
ACCOUNT_REAUTHENTICATION_METHODS = {"password", "mfa"}
ACCOUNT_REAUTHENTICATION_TIMEOUT = 10 * 60
PASSWORD_RESET_TIMEOUT = 2 * 60 * 60
# Behind a proxy, everyone would otherwise share its address, and so one rate limit.
ALLAUTH_TRUSTED_PROXY_COUNT = environment.whole_number(
    "SHIBUMI_PROXY_COUNT", int(environment.site_url().startswith("https:"))
)
if not (_sign_ins := environment.whole_number("SHIBUMI_SIGN_INS_PER_MINUTE", 30)):
    raise ImproperlyConfigured("SHIBUMI_SIGN_INS_PER_MINUTE must be at least 1.")
# An office shares an IP address, and so its typing mistakes too. The limit for one account stays.
ACCOUNT_RATE_LIMITS = {
    "login": f"{_sign_ins}/m/ip",
    "login_failed": f"{max(10, _sign_ins // 3)}/m/ip,5/300s/key",
}

REQUIRE_MFA = environment.switch("SHIBUMI_REQUIRE_MFA")
MFA_ADAPTER = "shibumi_roles.accounts.second_factor.Adapter"
MFA_FORMS = {
    "authenticate": "shibumi_roles.accounts.forms.CodeForm",
    "reauthenticate": "shibumi_roles.accounts.forms.CodeAgainForm",
    "activate_totp": "shibumi_roles.accounts.forms.FirstCodeForm",
}
MFA_TOTP_ISSUER = "Shibumi Roles"
MFA_TOTP_TOLERANCE = 1  # A code typed as it changes, or a phone's clock that is a little out.

SOCIALACCOUNT_ADAPTER = "shibumi_roles.accounts.single_sign_on.Adapter"
SOCIALACCOUNT_PROVIDERS = _provider.from_environment()
SAML_PROVIDER = _saml.from_environment()
SSO_BUTTONS = _provider.button(SOCIALACCOUNT_PROVIDERS) | _saml.button(SAML_PROVIDER)

TRUSTED_DOMAINS = environment.domains("SHIBUMI_TRUSTED_DOMAINS")
SSO_CREATES_ACCOUNTS = environment.switch("SHIBUMI_SSO_CREATES_ACCOUNTS")
if SSO_CREATES_ACCOUNTS and not TRUSTED_DOMAINS:
    raise ImproperlyConfigured("SHIBUMI_SSO_CREATES_ACCOUNTS needs SHIBUMI_TRUSTED_DOMAINS, to say for whom.")
REQUIRE_SSO = environment.switch("SHIBUMI_REQUIRE_SSO")
if REQUIRE_SSO and not SSO_BUTTONS:
    raise ImproperlyConfigured("SHIBUMI_REQUIRE_SSO is on, but no provider is set up to sign anyone in.")
PASSWORD_ADMINS = environment.addresses("SHIBUMI_PASSWORD_ADMINS")
