"""The product's settings, in a scratch data folder and with a quick password hash."""

import os
import tempfile

os.environ["SHIBUMI_DATA_DIR"] = (_scratch := tempfile.TemporaryDirectory(prefix="shibumi-tests-")).name

from shibumi_roles.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
