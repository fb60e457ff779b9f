from copy import deepcopy

import pytest


@pytest.fixture
def demo_pages(db, settings, tmp_path):
    """The demo's routes and templates. Importing its settings would change this process's environment."""
    templates = deepcopy(settings.TEMPLATES)
    for engine in templates:
        engine["DIRS"].insert(0, settings.ASSETS_DIR / "templates/demo/overrides")
    templates[0]["OPTIONS"]["libraries"] = {"demo": "shibumi_roles.demo.tags"}
    settings.TEMPLATES = templates
    settings.ROOT_URLCONF = "shibumi_roles.demo.urls"
    settings.MAIL_DIR = tmp_path / "mail"
    settings.EMAIL_BACKEND = "shibumi_roles.mail_folder.FolderBackend"
