"""The decision page, and the waiting requests on Home and in the window."""

from datetime import timedelta

from participants.ends.instants import in_days, last_day, shown
from participants.models import Assignment, Change, RequestState
from tests.factories import UserFactory, give
from tests.pages import Visitor, status_line
from tests.participants.requests.steps import ask, state
from workitems.models import AccessLevel


def ends_of(user):
    return dict(Assignment.objects.filter(user=user).values_list("role__name", "until"))


def proposed(approver, request_id):
    chosen = Visitor(approver).get("access_request", request_id).context["chosen"]
    return {"roles": chosen["roles"], "until": chosen["until"]}


def test_opening_the_link_decides_nothing_and_the_message_stays_text(scene):
    request_id, changes = ask(scene.outsider, scene.project, message="<img src=x>"), Change.objects.count()
    carlos = Visitor(scene.collaborator, htmx=False)
    pages = [
        carlos.get("access_request", request_id, roles="viewer", until=""),
        carlos.get("decline_request", request_id),
        carlos.get("participants", scene.project),
        carlos.get("home"),
    ]
    assert all("&lt;img src=x&gt;" in page.text and "<img src=x" not in page.text for page in pages)
    assert [role.name for role in pages[0].context["roles"]] == ["Viewer", "Collaborator"]
    assert (state(request_id), Change.objects.count()) == (RequestState.OPEN, changes)


def test_approving_gives_the_chosen_role_and_end_on_the_item_of_the_request(scene):
    request_id, carlos, end = ask(scene.outsider, scene.project), Visitor(scene.collaborator), in_days(9)
    assert carlos.post("access_request", request_id, roles="owner").status_code == 403
    assert "soon" in carlos.post("access_request", request_id, roles="viewer", until="soon").text
    assert "has passed" in carlos.reads("access_request", request_id, roles="viewer", until="2020-01-01")
    form = {"roles": "collaborator", "until": str(last_day(end)), "item": scene.workstream.pk}
    assert f"will be Collaborator until {shown(end)}" in carlos.reads("access_request", request_id, **form)
    said = status_line(carlos.post("access_request", request_id, **form))
    assert said == f"Approved. Otto Berg is now Collaborator until {shown(end)}."
    assert Assignment.objects.get(user=scene.outsider, until=end).item == scene.project

    olivia = Visitor(scene.owner)
    for route in ("access_request", "decline_request"):
        assert "was approved by Carlos Núñez" in olivia.reads(route, request_id)
        late = olivia.post(route, request_id, roles="viewer")
        assert (late.status_code, "Carlos Núñez" in late.text) == (409, True)


def test_more_time_proposes_thirty_days_and_an_empty_day_means_no_end(scene):
    give(scene.outsider, "viewer", scene.project, until=in_days(3))
    request_id, olivia = ask(scene.outsider, scene.project, more_time=True), Visitor(scene.owner)
    assert proposed(scene.owner, request_id) == {"roles": "viewer", "until": str(last_day(in_days(33)))}
    assert olivia.post("access_request", request_id, roles="viewer").status_code == 422
    said = status_line(olivia.post("access_request", request_id, roles="viewer", until=""))
    assert (said, ends_of(scene.outsider)) == (
        "Approved. Otto Berg is now Viewer, with no end.",
        {"Viewer": None},
    )


def test_a_higher_level_is_proposed_for_no_longer_than_the_access_that_the_asker_has(scene):
    give(scene.outsider, "viewer", scene.workstream, until=in_days(3))
    for_a_time = ask(scene.outsider, scene.project, level=AccessLevel.EDIT)
    for_good = ask(scene.viewer, scene.project, level=AccessLevel.EDIT)
    assert proposed(scene.owner, for_a_time) == {"roles": "collaborator", "until": str(last_day(in_days(3)))}
    assert proposed(scene.owner, for_good) == {"roles": "collaborator", "until": ""}
    window = Visitor(scene.owner).reads("participants", scene.project)
    assert "Approve… : Otto Berg" in window
    assert "Approve : Vera Lind" in window


def test_an_approver_whose_role_ends_in_the_middle_of_their_day_can_approve_what_is_proposed(scene):
    manager, end = UserFactory(), in_days(5) - timedelta(hours=7)
    give(manager, "collaborator", scene.project, until=end)
    request_id = ask(scene.outsider, scene.project)
    assert "Approve… : Otto Berg" in Visitor(manager).reads("participants", scene.project)
    status_line(Visitor(manager).post("access_request", request_id, **proposed(manager, request_id)))
    assert ends_of(scene.outsider) == {"Viewer": end}


def test_declining_says_whether_the_asker_is_told(scene):
    olivia = Visitor(scene.owner)
    outsiders, readers = ask(scene.outsider, scene.project), ask(scene.viewer, scene.project)
    assert "They are not told" in olivia.reads("decline_request", outsiders)
    assert "They are not told" not in olivia.reads("decline_request", readers)
    said = [status_line(olivia.post("decline_request", one)) for one in (outsiders, readers)]
    assert said == [
        "Declined the request of Otto Berg. They are not told.",
        "Declined the request of Vera Lind.",
    ]
    assert state(outsiders) == state(readers) == RequestState.DECLINED


def test_only_those_who_can_grant_a_request_see_it(scene):
    ask(scene.outsider, scene.project, level=AccessLevel.ADMIN)
    for user, sees in ((scene.owner, True), (scene.collaborator, False), (scene.viewer, False)):
        pages = Visitor(user).reads("home"), Visitor(user).reads("participants", scene.project)
        assert ["Otto Berg" in page for page in pages] == [sees, sees]
        assert ("Requests to decide" in pages[0], "Waiting (1)" in pages[1]) == (sees, sees)


def test_the_lists_are_paged_and_take_no_more_queries_as_they_grow(scene):
    olivia = Visitor(scene.owner)
    ask(scene.outsider, scene.project)
    counts = olivia.queries("home"), olivia.queries("participants", scene.project)
    for user in (askers := UserFactory.create_batch(5)):
        ask(user, scene.project)
    assert (olivia.queries("home"), olivia.queries("participants", scene.project)) == counts
    for page in (["home"], ["participants", scene.project]):
        assert askers[-1].email not in olivia.reads(*page)
        assert askers[-1].email in olivia.reads(*page, waiting=2)
