"""The main settings, kept away from any real database, mail server, key and address."""

import os
import re
from pathlib import Path

from platformdirs import user_data_path

from shibumi_roles import data_folder, environment

os.environ["SHIBUMI_SETTINGS_FILE"] = os.devnull
for _name in ("DATABASE_URL", "EMAIL_URL", "SECRET_KEY", "DEFAULT_FROM_EMAIL", "SHIBUMI_INVITATION_DOMAINS"):
    os.environ.pop(_name, None)
os.environ.pop("SHIBUMI_MAILS_PER_MINUTE", None)
# The command tells the processes that it starts its own address this way.
if not re.fullmatch(r"http://127\.0\.0\.1:[0-9]{1,5}", environment.text("SITE_URL")):
    os.environ.pop("SITE_URL", None)
_outer = data_folder.private(Path(environment.text("SHIBUMI_DATA_DIR") or user_data_path("shibumi-roles")))
os.environ["SHIBUMI_DATA_DIR"] = str(_outer / "demo")

from shibumi_roles.settings import *  # noqa: E402, F403
from shibumi_roles.settings import ASSETS_DIR, TEMPLATES  # noqa: E402

# Those processes read this module again, and must arrive at the same folder.
os.environ["SHIBUMI_DATA_DIR"] = str(_outer)

MAIL_FOLDER_IS_SHOWN = True
ROOT_URLCONF = "shibumi_roles.demo.urls"
for _engine in TEMPLATES:
    _engine["DIRS"] = [ASSETS_DIR / "templates/demo/overrides", ASSETS_DIR / "templates"]
TEMPLATES[0]["OPTIONS"]["libraries"] = {"demo": "shibumi_roles.demo.tags"}
# Browsers share cookies between ports, and a real installation may run on this machine too.
SESSION_COOKIE_NAME = "demo_sessionid"
CSRF_COOKIE_NAME = "demo_csrftoken"
REQUIRE_MFA, SOCIALACCOUNT_PROVIDERS = False, dict[str, object]()
REQUIRE_SSO, SSO_BUTTONS, SAML_PROVIDER = False, dict[str, str](), None
