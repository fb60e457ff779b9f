"""Setting the longest stay. `test_limits` has what it binds."""

import pytest

from participants import actions
from participants.ends import guest_stay
from tests.factories import by, mention
from tests.pages import Visitor, text_of
from tests.participants.ends.clock import LATER, ends_of
from workitems.errors import Forbidden


def test_an_enterprise_admin_sets_and_lifts_it_and_it_binds_new_roles_only(scene):
    root = Visitor(scene.root, htmx=False)
    assert "They hold 1 role with no end" in root.reads("guest_stay")
    for days, item, said, ends in (
        ("19", scene.project, "lasts until 20 Mar 2100 at the latest", LATER),
        ("19", scene.sibling, "Nothing changed", LATER),
        ("", scene.milestone, "can now be given roles with no end", None),
    ):
        assert root.post("guest_stay", days=days).status_code == 302
        assert said in root.reads("guest_stay")
        actions.add(item.pk, [mention(scene.guest)], ["viewer"], actor=by(scene.owner))
        assert ends_of(scene.guest, item) == {"viewer": ends}
    assert ends_of(scene.guest, scene.workstream) == {"collaborator": None}
    history = root.reads("all_history")
    assert "Ruth Adler changed the longest stay for guests from no limit to 19 days" in history
    assert history.count("longest stay") == 2
    assert "longest stay" not in root.reads("app_history", scene.app)


@pytest.mark.parametrize("typed", ["0", "-1", "1.5", "soon", "3651", "9" * 30])
def test_what_is_no_number_of_days_is_refused_and_kept_in_the_form(scene, typed):
    guest_stay.set_longest_stay(3650, actor=by(scene.root))
    response = Visitor(scene.root, htmx=False).post("guest_stay", days=typed)
    assert "from 1 to 3,650" in text_of(response)
    assert f'value="{typed}"' in response.text
    assert guest_stay.longest_stay() == 3650


def test_no_one_else_can_set_it(scene):
    with pytest.raises(Forbidden):
        guest_stay.set_longest_stay(5, actor=by(scene.owner))
    assert guest_stay.longest_stay() is None
