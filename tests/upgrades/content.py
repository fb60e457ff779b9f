"""What the sample must still be after any journey. It runs inside the installation that it checks."""

import json
import tomllib
from pathlib import Path

from allauth.mfa.models import Authenticator
from django.contrib.admin.models import LogEntry
from django.db import transaction
from django.test import override_settings

from participants.consistency import check_access
from participants.mail.delivery import send_due
from participants.models import Assignment, Event, Group, Membership, Message, User
from shibumi_roles.api import tokens
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.sheets.models import FileKind, ImportJob
from tests.factories import PASSWORD, make_item, make_role
from tests.upgrades.sample import TOKEN, UPLOAD
from workitems import name_index
from workitems.models import App, WorkItem

PERMISSIONS = ["view_workitem", "change_workitem", "manage_roles", "manage_admin_roles"]


def facts():
    """In the product's terms, as JSON. When a model changes, change the queries and not the stored facts."""
    users, items = User.objects.order_by("pk"), WorkItem.with_trashed.order_by("pk")
    queries = {
        "users": users.values_list("email", "name", "is_active", "is_guest", "is_superuser", "accepted_at"),
        "items": items.values_list("pk", "parent", "template__api_name", "name", "values", "deletion__at"),
        "roles": Assignment.objects.values_list("item", "role__name", "user__email", "open_resource__name"),
        "groups": Group.objects.values_list("name", "revision", "deleted_at", "managers__email"),
        "members": Membership.objects.filter(group__name__gt="").values_list("group__name", "user__email"),
        "roles of groups": Assignment.objects.exclude(group=None).values_list(
            "item", "role__name", "group__name"
        ),
        "ends": Assignment.with_ended.exclude(until=None).values_list(
            "item", "role__name", "until", "end_set_by"
        ),
        "history of ends": Event.objects.exclude(until=None).values_list("kind", "old_until", "until"),
        "history": Event.objects.values_list("change__at", "change__action", "kind", "item_id", "data"),
        "mail": Message.objects.values_list("user__email", "kind", "state", "attempts"),
        "invited": users.filter(links__isnull=False).values_list("email", "links__digest"),
        "authenticators": Authenticator.objects.values_list("user__email", "type", "data"),
        "single sign-on": users.filter(socialaccount__isnull=False).values_list(
            "email", "socialaccount__uid"
        ),
        "admin log": LogEntry.objects.values_list("content_type__model", "object_repr"),
    }
    found = {name: list(query.order_by("pk")) for name, query in queries.items()}
    found["staff"] = [user.email for user in users if user.is_staff]
    found["access"] = {
        f"{user.email} {name}": [item.pk for item in items if user.has_perm(f"workitems.{name}", item)]
        for user in users
        for name in PERMISSIONS
    }
    return json.loads(json.dumps(found, default=str))


def holds(whole, part):
    """Whether a parsed app file says all that another does. A later version may add keys."""
    if isinstance(part, dict):
        return all(key in whole and holds(whole[key], value) for key, value in part.items())
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def check_app(folder):
    assert holds(tomllib.loads(dump_app(App.objects.get())), tomllib.loads(app_file(folder)))


def app_file(folder):
    return Path(folder, "app.toml").read_text("utf-8")


@override_settings(PASSWORD_HASHERS=["django.contrib.auth.hashers.PBKDF2PasswordHasher"])
@transaction.atomic
def check(folder):
    """Leaves the database as it was, but for the sequences."""
    stored, found = json.loads(Path(folder, "facts.json").read_text("utf-8")), facts()
    gone = stored.pop("gone")
    for name, rows in stored.items():
        assert found[name] == rows, (name, found[name])
    check_app(folder)
    assert not check_access(repair=False)

    owner = tokens.recognise(TOKEN).user
    assert owner.email == "zoe@example.com"
    assert owner.check_password(PASSWORD)
    assert b"".join(ImportJob.objects.get().chunks(FileKind.UPLOAD)) == UPLOAD

    project = WorkItem.objects.get(name="Billing Zeppelin")
    added = make_item(project, "Risk", "A late zeppelin")
    assert sorted(name_index.candidates(["zeppelin"], 10)) == [project.pk, added.pk]
    assert added.pk > gone["item"]
    assert make_role(project.app, "Reviewer", 1).pk > gone["role"]

    waiting = Message.objects.get(state="queued", kind="roles")
    while send_due():
        pass
    waiting.refresh_from_db()
    assert waiting.state == "sent"
    transaction.set_rollback(True)
