"""Settings kept in a file, so that a command typed in any shell finds the same installation as the server."""

import os
import re
from difflib import get_close_matches
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_config_path

from shibumi_roles import environment

FOR_EVERY_USER = Path("/etc/shibumi-roles/settings.env")
LINE = re.compile(r"(?:export\s+)?([A-Z][A-Z0-9_]*)\s*=\s*([^\0]*)")
QUOTED = re.compile(r"""(["'])(.*)\1""")
NAMES = (
    "DATABASE_URL",
    "DEBUG",
    "DEFAULT_FROM_EMAIL",
    "EMAIL_URL",
    "SECRET_KEY",
    "SHIBUMI_API_REQUESTS_PER_MINUTE",
    "SHIBUMI_BACKUP_WARNING_DAYS",
    "SHIBUMI_DATA_DIR",
    "SHIBUMI_INVITATIONS_PER_HOUR",
    "SHIBUMI_INVITATION_DOMAINS",
    "SHIBUMI_MAILS_PER_MINUTE",
    "SHIBUMI_MAIL_OAUTH_CLIENT_ID",
    "SHIBUMI_MAIL_OAUTH_CLIENT_SECRET",
    "SHIBUMI_MAIL_OAUTH_SCOPE",
    "SHIBUMI_MAIL_OAUTH_TOKEN_URL",
    "SHIBUMI_OIDC_AUTH_METHOD",
    "SHIBUMI_OIDC_CLIENT_ID",
    "SHIBUMI_OIDC_CLIENT_SECRET",
    "SHIBUMI_OIDC_ISSUER",
    "SHIBUMI_OIDC_LABEL",
    "SHIBUMI_OLD_SECRET_KEY",
    "SHIBUMI_PASSWORD_ADMINS",
    "SHIBUMI_PROXY_COUNT",
    "SHIBUMI_REQUIRE_MFA",
    "SHIBUMI_REQUIRE_SSO",
    "SHIBUMI_SAML_LABEL",
    "SHIBUMI_SAML_METADATA",
    "SHIBUMI_SCIM_REQUESTS_PER_MINUTE",
    "SHIBUMI_SETTINGS_FILE",
    "SHIBUMI_SIGN_INS_PER_MINUTE",
    "SHIBUMI_SSO_CREATES_ACCOUNTS",
    "SHIBUMI_TRUSTED_DOMAINS",
    "SITE_URL",
)


def load() -> Path | None:
    """Fill in the variables that the environment lacks. Returns the file that was read, if any."""
    named = environment.text("SHIBUMI_SETTINGS_FILE")
    if named == os.devnull:
        return None
    path = Path(named).expanduser().absolute() if named else _usual_place()
    try:
        content = path.read_text("utf-8-sig")
    except OSError as error:
        if isinstance(error, FileNotFoundError) and not named and not path.is_symlink():
            return None
        # To carry on without it would be to work on some other database.
        raise ImproperlyConfigured(f"The settings file {path} cannot be read: {error.strerror}.") from error
    except UnicodeError as error:
        raise ImproperlyConfigured(f"The settings file {path} is not UTF-8 text.") from error
    for name, value in _parse(content, path).items():
        if not environment.text(name):
            os.environ[name] = value
    return path


def _usual_place() -> Path:
    own = user_config_path("shibumi-roles") / FOR_EVERY_USER.name
    # Unlike Path.exists, this is no error where HOME is still that of another user.
    return own if os.path.lexists(own) else FOR_EVERY_USER


def _parse(content: str, path: Path) -> dict[str, str]:
    """Stricter than django-environ's reader, which skips a bad line and logs it, password and all."""
    values: dict[str, str] = {}
    for number, line in enumerate(map(str.strip, content.split("\n")), 1):
        if not line or line.startswith("#"):
            continue
        place = f"Line {number} of {path}"
        if not (match := LINE.fullmatch(line)):
            raise ImproperlyConfigured(f"{place} must look like NAME=value.")
        name, value = match.groups()
        if meant := _meant_by(name):
            raise ImproperlyConfigured(f"{place} sets {name}, which is no setting. Did you mean {meant}?")
        if quoted := QUOTED.fullmatch(value):
            value = quoted[2]
        elif value.startswith(("'", '"')):
            raise ImproperlyConfigured(f"{place} opens a quote, and must end with the same quote.")
        elif re.search(r"\s#", value):
            raise ImproperlyConfigured(f"{place} has a comment after its value. Give it a line of its own.")
        if name == "SHIBUMI_DATA_DIR" and value and not value.startswith(("/", "~")):
            raise ImproperlyConfigured(f"{place} must give {name} as a full path.")
        values[name] = value
    return values


def _meant_by(name: str) -> str | None:
    """The setting that a name misspells. Names unlike any of ours, such as PGPASSWORD, are for libraries."""
    if name in NAMES:
        return None
    by_ending = {known.removeprefix("SHIBUMI_"): known for known in NAMES}
    likeness = 0 if name.startswith("SHIBUMI_") else 0.8
    close = get_close_matches(name.removeprefix("SHIBUMI_"), by_ending, 1, likeness)
    return by_ending[close[0]] if close else None
