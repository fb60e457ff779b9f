from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.models import Group
from tests.factories import give, person
from tests.scim import listing


def test_the_statements_of_each_change(scene, directory):
    ann = directory.add_user(person("ann").email)
    group = directory.add_group("Finance")
    give(Group.objects.get(), "viewer", scene.project)

    def statements(resource, op, path, value):
        with CaptureQueriesContext(connection) as queries:
            assert directory.patch(resource, {"op": op, "path": path, "value": value}).status_code < 300
        # Without those that only PostgreSQL needs, and the rate limit's.
        return sum("advisory" not in one["sql"] and "shibumi_cache" not in one["sql"] for one in queries)

    user = f"Users/{ann}"
    assert {
        "rename": statements(user, "replace", "displayName", "Ann Berg"),
        "change address": statements(user, "replace", "userName", "berg@example.com"),
        "add member": statements(f"Groups/{group}", "add", "members", listing(ann)),
        "remove member": statements(f"Groups/{group}", "remove", "members", listing(ann)),
        "deactivate": statements(user, "replace", "active", False),
    } == {"rename": 14, "change address": 17, "add member": 17, "remove member": 17, "deactivate": 15}
