import re
from pathlib import Path

import pytest

from participants.actors import operator
from participants.standing import set_app_admin
from tests.factories import UserFactory


@pytest.fixture(scope="session")
def example():
    """The file that the manual shows."""
    manual = (Path(__file__).parents[3] / "docs/configuring/app-file.md").read_text(encoding="utf-8")
    return re.search(r"```toml\n(.*?)```", manual, re.DOTALL)[1]


@pytest.fixture
def admin_of(db):
    def make(app):
        user = UserFactory()
        set_app_admin(app, user, actor=operator())
        return user

    return make
