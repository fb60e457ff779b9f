import os
import re
from pathlib import Path
from unittest import mock

import pytest
from django.core.exceptions import ImproperlyConfigured

from shibumi_roles import settings_file


@pytest.fixture
def file(tmp_path, monkeypatch):
    """The machine's settings file, in an environment that has no settings."""
    monkeypatch.setattr(settings_file, "FOR_EVERY_USER", path := tmp_path / "settings.env")
    with mock.patch.dict(os.environ, HOME=str(tmp_path), clear=True):
        yield path


def test_values_are_taken_as_written_and_the_environment_wins(file):
    lines = [
        "\ufeff# The site",
        "",
        "SITE_URL=https://file.example.com",
        "export EMAIL_URL = 'smtp://mail.example.com'",
        'DEFAULT_FROM_EMAIL="Roles #1 <roles@example.com>"',
        r"PGPASSWORD=$a#b=c\n",
    ]
    file.write_text("\r\n".join(lines))
    os.environ.update(SITE_URL="https://shell.example.com", EMAIL_URL="")
    assert settings_file.load() == file
    assert [os.environ[name] for name in ("SITE_URL", "EMAIL_URL", "DEFAULT_FROM_EMAIL", "PGPASSWORD")] == [
        "https://shell.example.com",
        "smtp://mail.example.com",
        "Roles #1 <roles@example.com>",
        r"$a#b=c\n",
    ]


def test_a_named_file_comes_before_the_users_and_that_before_the_machines(file, tmp_path):
    assert settings_file.load() is None
    file.touch()
    assert settings_file.load() == file
    own = settings_file.user_config_path("shibumi-roles", ensure_exists=True) / "settings.env"
    own.touch()
    assert settings_file.load() == own
    (named := tmp_path / "other.env").touch()
    os.environ["SHIBUMI_SETTINGS_FILE"] = str(named)
    assert settings_file.load() == named
    os.environ["SHIBUMI_SETTINGS_FILE"] = os.devnull
    assert settings_file.load() is None


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("DATABASE_URL postgres://me:hunter2@db.example.com/roles", "NAME=value"),
        ("SECRET_KEY=hunter2\0", "NAME=value"),
        ("SECRET_KEY='hunter2", "quote"),
        ("SECRET_KEY=hunter2 # new in May", "comment"),
        ("SHIBUMI_DATA_DIR=data", "full path"),
        ("DATABSE_URL=postgres://me:hunter2@db.example.com/roles", "mean DATABASE_URL"),
        ("EMAIL_ULR=smtp://me:hunter2@mail.example.com", "mean EMAIL_URL"),
        ("REQUIRE_MFA=on", "mean SHIBUMI_REQUIRE_MFA"),
        ("SHIBUMI_SECRET_KEY=hunter2", "mean SECRET_KEY"),
    ],
)
def test_a_bad_line_is_named_but_not_repeated(file, line, cause):
    file.write_text(f"DEBUG=off\n{line}\n")
    with pytest.raises(ImproperlyConfigured, match=f"Line 2 of {file} .*{cause}") as refusal:
        settings_file.load()
    assert "hunter2" not in str(refusal.value)


def test_the_file_takes_every_setting_that_the_program_names_and_those_of_libraries(file):
    source = "".join(path.read_text() for path in Path(settings_file.__file__).parent.rglob("*.py"))
    ours = set(re.findall(r'"(SHIBUMI_[A-Z_]*[A-Z])"', source))
    others = {"SSL_CERT_FILE", "PGHOST", "PGSSLMODE", "TMPDIR", "HTTPS_PROXY", "NO_PROXY", "TZ"}
    file.write_text("".join(f"{name}=/x\n" for name in ours | others))
    assert settings_file.load() == file


def test_a_file_that_cannot_be_read_is_never_passed_over(file):
    file.write_text("DEBUG=off", "utf-16")
    with pytest.raises(ImproperlyConfigured, match="not UTF-8"):
        settings_file.load()
    file.unlink()
    file.symlink_to("moved.env")
    with pytest.raises(ImproperlyConfigured, match="cannot be read: No such file"):
        settings_file.load()
    os.environ["SHIBUMI_SETTINGS_FILE"] = f"{file}.mistyped"
    with pytest.raises(ImproperlyConfigured, match="mistyped cannot be read"):
        settings_file.load()


def test_the_program_reads_the_file_but_the_demo_does_not(installation, tmp_path):
    (path := tmp_path / "settings.env").write_text(f"DATABASE_URL=sqlite:///{tmp_path}/real.sqlite3\n")
    show = ["shell", "-v0", "-c", "from django.conf import settings; print(settings.DATABASES['default'])"]
    variables = {"SHIBUMI_SETTINGS_FILE": str(path), "DATABASE_URL": ""}
    assert "real.sqlite3" in installation.run(*show, **variables).stdout
    demo = installation.run(*show, **variables, DJANGO_SETTINGS_MODULE="shibumi_roles.demo.settings")
    assert "demo/shibumi.sqlite3" in demo.stdout
