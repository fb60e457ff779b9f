import pytest

from tests.participants.ends.clock import clock, pass_to  # noqa: F401


@pytest.fixture
def scene(scene, clock):  # noqa: F811
    return scene
