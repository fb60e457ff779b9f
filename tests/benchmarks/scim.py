"""SCIM: a request about one user costs little more than an empty one, however large their group is."""

from contextlib import contextmanager
from itertools import count

from participants.actors import directory as as_directory
from participants.groups import actions
from shibumi_roles.scim.models import DirectoryGroup, DirectoryUser
from tests.benchmarks.floor import floor
from tests.benchmarks.report import Work, followed_by
from tests.factories import give, person
from tests.scim import USER, Directory, listing


def measure(report, portfolio):
    size = portfolio.scale.group_size
    report.heading(f"SCIM, at {portfolio.size:,} items")
    directory, numbers = Directory(), count()
    group = _crowd(directory, portfolio)
    # Adopted, so that they have signed up, as most have whom the directory changes.
    joiner, user = (directory.add_user(person(handle).email) for handle in ("provisioned", "renamed"))

    def expecting(status, response):
        assert response.status_code == status, response.text

    def create():
        address = f"new{next(numbers)}@example.org"
        emails = [{"value": address, "type": "work", "primary": True}]
        sent = {"schemas": [USER], "userName": address, "displayName": "New Comer", "emails": emails}
        expecting(201, directory.post("Users", sent | {"active": True, "externalId": address}))

    def look_up():
        found = directory.get("Users", filter='userName eq "Provisioned@example.com"')
        assert found.json()["totalResults"] == 1

    def replace(path, value):
        expecting(200, directory.patch(f"Users/{user}", {"op": "replace", "path": path, "value": value}))

    def member(op):
        operation = {"op": op, "path": "members", "value": listing(joiner)}
        return lambda: expecting(204, directory.patch(f"Groups/{group}", operation))

    @contextmanager
    def joined_first():
        member("add")()
        yield

    works = [
        Work("Create a user", create),
        Work("Look up a user", look_up),
        Work("Rename a user", lambda: replace("displayName", f"Ann {next(numbers)}")),
        Work("Change a user's address", lambda: replace("userName", f"ann{next(numbers)}@example.org")),
        Work(
            "Deactivate a user",
            lambda: replace("active", False),
            followed_by(lambda: replace("active", True)),
        ),
        Work(f"Add a member to {size:,}", member("add"), followed_by(member("remove"))),
        Work(f"Remove a member of {size:,}", member("remove"), joined_first),
    ]
    with floor(portfolio.narrow) as empty:
        base, *timings = report.in_turns([empty, *works], portfolio.scale.runs)
    for work, timing in zip(works, timings, strict=True):
        report.at_most(f"SCIM: {work.label.lower()}, against the floor", timing.median / base.median, 5)


def _crowd(directory, portfolio):
    users = portfolio.make_users("synced", portfolio.scale.group_size)
    DirectoryUser.objects.bulk_create(
        DirectoryUser(user=user, user_name_key=user.email, attributes={"userName": user.email}, version=1)
        for user in users
    )
    scim_id = directory.add_group("Everyone in the directory")
    group = DirectoryGroup.objects.get(pk=scim_id).group
    actions.sync_members(group.pk, add=[user.pk for user in users], actor=as_directory())
    give(group, "viewer", portfolio.leaf)
    portfolio.settle()
    return scim_id
