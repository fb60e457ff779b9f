"""Writes this version's database, app file and backup: `python -m tests.upgrades.store [NAME]`.

NAME is the folder under stored/, and is by default the backup format's. A released set is never rewritten.
"""

import json
import lzma
import os
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import django

STORED = Path(__file__).with_name("stored")


def store(scratch, name=None):
    from django.db import connection

    from shibumi_roles.backups import archive, tables
    from shibumi_roles.backups.backing_up import back_up
    from shibumi_roles.configuration.dumping import dump_app
    from shibumi_roles.management.migrating import migrate_if_needed
    from tests.upgrades import content, sample
    from workitems.models import App

    migrate_if_needed()
    gone = sample.fill()
    models = tables.models_at(tables.applied_migrations())
    if (
        empty := {table for table, model in models.items() if not model._base_manager.exists()}
        - tables.LEFT_OUT
    ):
        sys.exit(f"Give the sample a row in: {', '.join(sorted(empty))}.")

    folder = STORED / (name or f"format-{archive.FORMAT}")
    folder.mkdir(parents=True, exist_ok=True)
    back_up(folder / "backup.gz")
    (folder / "app.toml").write_text(dump_app(App.objects.get()), "utf-8")
    facts = {**content.facts(), "gone": gone}
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in facts.items()]
    (folder / "facts.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")
    connection.cursor().execute("VACUUM INTO %s", [str(copy := scratch / "copy.sqlite3")])
    (folder / "shibumi.sqlite3.xz").write_bytes(lzma.compress(copy.read_bytes()))
    content.check(folder)
    print(f"Wrote {folder}.")


if __name__ == "__main__":
    with TemporaryDirectory() as data:
        for setting in ("DATABASE_URL", "EMAIL_URL", "SITE_URL", "SHIBUMI_INVITATION_DOMAINS"):
            os.environ.pop(setting, None)
        os.environ.update(SHIBUMI_DATA_DIR=data, DJANGO_SETTINGS_MODULE="shibumi_roles.settings")
        os.environ["SHIBUMI_SETTINGS_FILE"] = os.devnull
        django.setup()
        store(Path(data), *sys.argv[1:2])
