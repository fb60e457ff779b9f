import pytest
from django.db import transaction
from django.http import HttpResponse
from django.urls import include, path

from participants.views.replies import go
from tests.routes import world
from tests.routes.entries import Route, entered, registered
from tests.routes.walking import Walk
from workitems.models import Section, SectionKind, WorkItem

pytestmark = pytest.mark.django_db

ROUTES = entered()


@pytest.fixture(scope="module")
def walk(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        yield Walk(world.build())
        transaction.set_rollback(True)


def test_every_registered_route_has_an_entry():
    names = {route.name for route in ROUTES}
    assert registered() == names, "tests/routes/entries.py says how to enter a route"


@pytest.mark.parametrize("route", ROUTES, ids=lambda route: route.name)
def test_a_route_answers_each_person_as_it_should_and_gives_nothing_away(walk, route):
    faults = walk.faults(route)
    assert not faults, "\n".join([repr(route), *faults])


def test_every_planted_name_outside_the_trash_is_proved_to_show_somewhere():
    shown = {kind for route in ROUTES for kind in route.shows.split()}
    assert shown == {kind for kind, planted in world.PLANTED.items() if planted.known_to}


def test_the_world_has_every_kind_of_section(walk):
    assert set(Section.objects.values_list("kind", flat=True)) == set(SectionKind)


def careless(request, item_id, way):
    item = WorkItem.with_trashed.filter(pk=item_id).first()
    name = item.name if item else ""
    if way == "message":
        return go(request, "/", name)
    if way == "length":
        return HttpResponse("x" * len(name))
    return HttpResponse(name) if way == "body" else HttpResponse(headers={"X-Name": name})


urlpatterns = [
    path("careless/<int:item_id>/<way>/", careless, name="careless"),
    path("nameless/", include([path("route/", careless)])),
    path("", include("shibumi_roles.urls")),
]


def test_a_new_route_is_noticed_with_or_without_a_name():
    assert registered(__name__) - registered() == {"careless", "nameless/route/"}


@pytest.mark.urls(__name__)
@pytest.mark.parametrize(
    ("way", "fault"),
    [
        ("body", "gives away Hushsibling"),
        ("header", "gives away Hushsibling"),
        ("message", "gives away Hushsibling"),
        ("length", "answers unlike an absent item"),
        ("length", "status 200, not 404"),
    ],
)
def test_the_walk_catches_a_careless_view(walk, way, fault):
    route = Route("careless", f"{{item}} {way}", who=world.READERS)
    assert f"viewer, GET as fragment, hidden: {fault}" in "\n".join(walk.faults(route, ["viewer"]))
