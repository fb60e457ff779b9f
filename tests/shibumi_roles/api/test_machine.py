import json
from datetime import datetime

from django.db import transaction

from participants.models import User
from shibumi_roles.api.models import Token
from tests.reference.driver import Driver, day_of, instant_of
from tests.reference.machine import RolesAndTree, run
from tests.reference.world import ROOT
from tests.shibumi_roles.api.calling import APP, Caller, at
from workitems.errors import Refusal
from workitems.models import WorkItem

ABILITIES = {
    "edit": "canEdit",
    "create": "canCreate",
    "copy": "canCopy",
    "move": "canMove",
    "delete": "canDelete",
    "manage": "canManageRoles",
    "manage admins": "canManageAdminRoles",
}


def until_argument(end):
    if end is None:
        return ""
    return f", until: {json.dumps((until := instant_of(end)) and until.isoformat())}"


class ApiDriver(Driver):
    """What the API has no field for (ticking boxes, a user's standing) goes to the actions."""

    last_actor = ROOT

    def __init__(self):
        self.callers = {}

    def caller(self, email):
        """Each run of the machine rolls its tokens back."""
        if not Token.objects.filter(user__email=email).exists():
            user = User.objects.get(email=email)
            user.is_active = True  # As they were when they made it.
            self.callers[email] = Caller(user)
        return self.callers[email]

    def mutate(self, actor, field, arguments, answer="added"):
        self.last_actor = actor.user.email
        arguments = arguments if field in ("changeGroupMembers", "undo") else f"{APP}, {arguments}"
        reply = self.caller(actor.user.email).ask(f"mutation {{ it: {field}({arguments}) {{ {answer} }} }}")
        if "errors" not in reply:
            return reply["data"]["it"][answer]
        refusal = Refusal()
        refusal.code = reply["errors"][0]["extensions"]["code"]
        assert (refusal.code == "UNAUTHENTICATED") != actor.user.is_active
        # The API turns away a deactivated user, and a stranger to the app, before any action does.
        if not actor.user.is_active or "This app does not exist" in reply["errors"][0]["message"]:
            raise TurnedAway
        raise refusal

    def attempt(self, action, actor, *arguments):
        try:
            return super().attempt(action, actor, *arguments)
        except TurnedAway:
            with transaction.atomic():
                code = Driver().attempt(action, actor, *arguments)
            assert code is not None
            return code

    def named(self, name):
        return f"{{{at(WorkItem.objects.get(name=name))}}}" if name else "null"

    def set_roles(self, actor, item, who, roles, until):
        given = f"roles: {json.dumps(roles)}{until_argument(until)}"
        self.mutate(actor, "setRoles", f'item: {self.named(item)}, username: "{who}", {given}')

    def remove_all(self, actor, item, who):
        self.mutate(actor, "removeAll", f'item: {self.named(item)}, username: "{who}"')

    def remove_from_branch(self, actor, item, who):
        self.mutate(actor, "removeFromBranch", f'item: {self.named(item)}, username: "{who}"')

    def leave(self, actor, item):
        self.mutate(actor, "leave", f"item: {self.named(item)}")

    def replace_all(self, actor, item, who, successor):
        self.mutate(
            actor, "replaceAll", f'item: {self.named(item)}, username: "{who}", successor: "{successor}"'
        )

    def assign_all(self, actor, item, resource, user):
        self.mutate(
            actor, "assignAll", f'item: {self.named(item)}, openResource: "{resource}", username: "{user}"'
        )

    def create(self, actor, parent, kind, name, holders, until):
        end = until_argument(until)
        staff = " ".join(f'{{username: "{who}", role: "{role}"{end}}}' for role, who in holders)
        # The model's creator becomes Owner, which here takes naming them, and a guest names nobody.
        if not any(role == "Owner" for role, _ in holders):
            if actor.user.is_guest:
                return super().create(actor, parent, kind, name, holders, until)
            staff += f'{{username: "{actor.user.email}", role: "Owner"}}'
        fields = f'attributes: [{{attribute: "name", value: "{name}"}}], participants: [{staff}]'
        return self.mutate(
            actor, "createWorkItem", f'type: "{kind}", parent: {self.named(parent)}, {fields}', "id"
        )

    def move(self, actor, item, parent):
        self.mutate(actor, "moveWorkItem", f"item: {self.named(item)}, parent: {self.named(parent)}", "id")

    def copy(self, actor, item, parent, suffix, with_participants):
        before = list(WorkItem.objects.values_list("pk", flat=True))
        places = f"item: {self.named(item)}, parent: {self.named(parent)}"
        self.mutate(
            actor, "copyWorkItem", f"{places}, withParticipants: {json.dumps(with_participants)}", "id"
        )
        for copy in WorkItem.objects.exclude(pk__in=before):
            WorkItem.objects.filter(pk=copy.pk).update(name=copy.name + suffix)

    def delete(self, actor, item):
        self.mutate(actor, "deleteWorkItem", self.named(item)[1:-1], "deleteCount")

    def change_members(self, actor, group, add, remove):
        lists = f"add: {json.dumps(add)}, remove: {json.dumps(remove)}"
        self.mutate(actor, "changeGroupMembers", f'name: "{group.removeprefix("@")}", {lists}')

    def undo(self, actor, change):
        self.mutate(actor, "undo", f"changeId: {change.id}")

    def everything(self, email, fields):
        app = self.caller(email).app(f"search {{ nodes {{ name {fields} }} }}")
        return app["search"]["nodes"] if app else []

    def assignments(self):
        return {
            (item["name"], held["role"]["name"], who["username"]): day_of(
                held["until"] and datetime.fromisoformat(held["until"])
            )
            for item in self.everything(
                ROOT, "participants { nodes { username held { role { name } until } } }"
            )
            for who in item["participants"]["nodes"]
            for held in who["held"]
        }

    def abilities(self):
        """The latest caller's are read through the API."""
        known, email = super().abilities(), self.last_actor
        if User.objects.filter(email=email, is_active=True).exists():
            known |= {key: set() for key in known if key[0] == email}
            for item in self.everything(email, f"access {{ {' '.join(ABILITIES.values())} }}"):
                known[email, item["name"]] = {
                    "read",
                    *(a for a, flag in ABILITIES.items() if item["access"][flag]),
                }
        return known


class TurnedAway(Exception):
    pass


def test_random_requests_end_as_they_do_in_the_reference_model(db):
    tally = run(ApiDriver(), RolesAndTree, examples=4)

    assert sum(count for (_, refusal), count in tally.items() if refusal is None) > tally.total() * 0.3
    assert {refusal for _, refusal in tally} >= {None, "FORBIDDEN", "INVALID"}
