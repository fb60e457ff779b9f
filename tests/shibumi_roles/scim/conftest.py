import pytest

from tests.scim import Directory


@pytest.fixture
def directory(db):
    return Directory()
