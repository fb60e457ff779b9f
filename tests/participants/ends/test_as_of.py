"""What the page says. The state machine in `tests/reference/` checks who is listed, at any moment."""

from participants import actions
from tests.factories import by, give, make_group, mention
from tests.pages import Visitor
from tests.participants.ends.clock import LAST, LATER, SOON


def test_the_future_and_later_the_past_show_a_role_ending_at_its_instant(scene, pass_to):
    def as_of(at):
        return Visitor(scene.owner).reads("as_of", scene.project, at=at)

    give(scene.outsider, "sponsor", scene.project, until=LAST)
    give(make_group("Temps", scene.outsider), "viewer", scene.workstream, until=SOON)
    assert "still to come" in as_of("2100-03-11")
    assert "Will hold a role on this item (1)" in as_of("2100-03-30T23:59")
    assert "Will hold a role on this item (0)" in as_of("2100-03-31T00:00")

    pass_to(SOON)
    actions.set_roles(
        scene.project.pk, mention(scene.outsider), ["sponsor"], actor=by(scene.owner), until=LATER
    )
    pass_to(LAST)
    before, after = as_of("2100-03-10T23:59"), as_of("2100-03-20T23:59")
    assert "Sponsor here, until 30 Mar 2100" in before
    assert "Viewer on Technology, as a member of Temps, until 10 Mar 2100" in before
    assert "Sponsor here, until 20 Mar 2100" in after
    assert "Temps" not in after
    assert "Otto" not in as_of("2100-03-21T00:00")
