"""Starts the suite's SQLite database as a copy of the one that an earlier run migrated.

The copy is named after all that shapes it, so a change to a migration makes the next run migrate afresh.
"""

import hashlib
import os
import shutil
from functools import cache
from pathlib import Path

import django
import pytest
from django.db import connection

CHECKOUT = Path(__file__).parents[1]
SHAPED_BY = [
    "participants/migrations/*.py",
    "workitems/migrations/*.py",
    "shibumi_roles/**/migrations/*.py",
    "shibumi_roles/settings.py",
    "workitems/name_index.py",
    "requirements.lock",
]


@cache
def _kept():
    digest = hashlib.sha256(django.__version__.encode())
    for path in sorted(path for pattern in SHAPED_BY for path in CHECKOUT.glob(pattern)):
        digest.update(path.name.encode() + path.read_bytes())
    return CHECKOUT / "tests/__pycache__" / f"migrated-{digest.hexdigest()[:16]}.sqlite3"


def copy_to(path):
    """Returns whether there was one to copy."""
    if is_kept := connection.vendor == "sqlite" and _kept().exists():
        shutil.copyfile(_kept(), path)
    return is_kept


@pytest.fixture(scope="session")
def django_db_keepdb(django_db_keepdb, django_db_modify_db_settings):
    return copy_to(connection.settings_dict["TEST"]["NAME"]) or django_db_keepdb


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_use_migrations, django_db_blocker):
    config = connection.settings_dict
    is_migrated = django_db_use_migrations and config["NAME"] == config["TEST"]["NAME"]
    if connection.vendor == "sqlite" and is_migrated and not _kept().exists():
        _kept().parent.mkdir(exist_ok=True)
        # Under another name at first, so that no other process finds half of it.
        draft = _kept().with_suffix(f".{os.getpid()}")
        with django_db_blocker.unblock():
            connection.cursor().execute("VACUUM INTO %s", [str(draft)])
        draft.replace(_kept())
