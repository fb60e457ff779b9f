from tests.factories import give
from tests.pages import Visitor, text_of


def test_the_last_admin_is_told_at_once_what_to_do_and_has_nothing_to_submit(scene):
    owner = Visitor(scene.owner)
    refused = owner.get("leave", scene.program)
    assert "would be left without an admin. First give an admin-level role on it to" in text_of(refused)
    assert "<button" not in refused.text

    give(scene.viewer, "owner", scene.program)
    allowed = owner.get("leave", scene.program)
    assert "without an admin" not in text_of(allowed)
    assert ">Leave</button>" in allowed.text
