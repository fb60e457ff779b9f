"""How django-allauth is set up. The main settings include these."""

from shibumi_roles import environment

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
}
ACCOUNT_EMAIL_VERIFICATION = "none"  # Accepting the invitation has proved the address.
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_LOGIN_ON_PASSWORD_RESET = True
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_PASSWORD_RESET_TOKEN_GENERATOR = "participants.mail.links.ResetTokens"
PASSWORD_RESET_TIMEOUT = 2 * 60 * 60
# Behind a proxy, everyone would otherwise share its address, and so one rate limit.
ALLAUTH_TRUSTED_PROXY_COUNT = environment.whole_number(
    "SHIBUMI_PROXY_COUNT", int(environment.site_url().startswith("https:"))
)
