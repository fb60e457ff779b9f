from tests.participants.groups.scenes import team  # noqa: F401
