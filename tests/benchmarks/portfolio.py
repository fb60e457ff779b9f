"""Generates a portfolio straight into the tables. `check_access` vouches for it at the end of the run."""

import json
import random
from functools import cached_property
from itertools import count

from django.contrib.auth.models import Permission
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.models import Max
from django.utils import timezone

from participants import people, standing
from participants.actors import operator
from participants.changes import EVENT_COLUMNS
from participants.ends.instants import in_days
from participants.models import Action, Assignment, Change, Event, SearchWord, User, Via
from shibumi_roles.configuration.loading import load_app
from tests.factories import give, make_group, make_item, mention, person, schema
from workitems import tree
from workitems.access import granted
from workitems.models import Grant, WorkItem
from workitems.sorting import sort_key
from workitems.sql import insert_rows

APP = """
name = "Bench"

[[templates]]
name = "Program"
top_level = true
children = ["Program", "Project", "Board"]
tabs = [
  { name = "Projects", sections = [{ kind = "list", template = "Project", columns = ["Status", "owner"] }] },
  { name = "View", sections = [{ kind = "view", template = "Milestone", columns = ["Status", "owner"] }] },
  { name = "Outline", sections = [{ kind = "table", columns = ["owner"] }] },
]

[[templates]]
name = "Project"
children = ["Project", "Milestone"]
attributes = [{ name = "Status", type = "choice", choices = ["Green", "Amber", "Red"] }]

[[templates]]
name = "Milestone"
attributes = [{ name = "Status", type = "choice", choices = ["Green", "Amber", "Red"] }]

[[templates]]
name = "Board"
kind = "dashboard"

[[templates.tabs]]
name = "Figures"
sections = [
  { kind = "count", template = "Project" },
  { kind = "chart", template = "Milestone", group_by = "Status" },
]
"""
WORDS = "billing cloud depot freight ledger loyalty payroll portal pricing returns supplier tax".split()  # noqa: SIM905
STEPS = "audit design launch migration pilot review rollout training".split()  # noqa: SIM905
GIVEN = "Ana Bo Chen Dara Emre Farah Goran Hana Ivan Jo Kwame Lena Mateo Noor Omar Priya".split()  # noqa: SIM905
FAMILY = "Adler Berg Costa Diaz Eze Fischer Gupta Haddad Ito Jensen Kim Lopez Moreau Novak".split()  # noqa: SIM905
ITEM_COLUMNS = ["id", "app_id", "template_id", "parent_id", "name", "folded_name", "sort_name", "values"]


class Portfolio:
    """Each item has an Owner. Narrow holds one workstream, busy scattered roles, broad every program."""

    def __init__(self, scale):
        self.scale, self.random = scale, random.Random(1)
        self.app = load_app(APP, actor=operator())
        self.schema = schema(self.app)
        self.programs, self.size, self.user_ids = [], 0, []
        self.narrow, self.busy, self.broad, self.less_busy = map(person, ["narrow", "busy", "broad", "less"])
        self.sponsor = person("sponsor")
        standing.set_app_admin(self.app, self.broad, actor=operator())
        self.add_users(scale.users // 100)
        (self.vacancy_id,) = people.stored_ids(
            people.resolve(self.app.pk, [mention("Test lead")]), None
        ).values()

    def add_users(self, total):
        self.user_ids += [user.pk for user in self.make_users("user", total, len(self.user_ids))]
        self.settle()

    def make_users(self, handle, total, start=0):
        made = User.objects.bulk_create(
            User(
                email=f"{handle}{n}@example.com",
                name=name,
                folded_name=name.lower(),
                accepted_at=timezone.now(),
            )
            for n in range(start, total)
            if (name := f"{self.random.choice(GIVEN)} {self.random.choice(FAMILY)}")
        )
        with transaction.atomic():
            SearchWord.index(made)
        return made

    def grow_to(self, programs):
        fan, new = self.scale.fan, []
        while len(self.programs) < programs:
            level = self.add_level([None], "Program", 1)
            self.programs.append(WorkItem.objects.get(pk=level[0]))
            new.append(self.programs[-1])
            for kind, width in [("Project", fan)] * 3 + [("Milestone", max(1, fan - 1))]:
                level = self.add_level(level, kind, width)
            open_roles = [(pk, self.schema.role_named("viewer").pk, self.vacancy_id) for pk in level[::100]]
            with transaction.atomic():
                insert_rows(Assignment, ["item_id", "role_id", "open_resource_id"], open_roles)
        give(self.broad, "owner", *new)
        # The newest items stand last in every index, which is where a plan that scans is found out.
        self.program = self.programs[-1]
        self.board = make_item(self.program, "Board", "Figures")
        self.workstream = self.program.children.earliest("pk")
        self.leaf = tree.descendants(self.workstream.pk).latest("pk")
        moved_on = [self.narrow, self.busy, self.less_busy, self.sponsor]
        Assignment.objects.filter(user__in=moved_on).delete()
        Grant.objects.filter(user__in=moved_on).delete()
        give(self.sponsor, "sponsor", self.program)
        give(self.narrow, "collaborator", self.workstream)
        scattered = self.random.sample(range(1, self.leaf.pk), self.scale.busy_roles - 1)
        deep = WorkItem.objects.filter(id__among=scattered, parent__parent__isnull=False)
        roles = [self.leaf, *deep.exclude(pk=self.leaf.pk).select_related("app")]
        give(self.busy, "collaborator", *roles)
        # On SQLite, Wagtail's list fails beyond a thousand separate grants.
        give(self.less_busy, "collaborator", *roles[:900])
        self.settle()

    @cached_property
    def teammate(self):
        """Someone who has the busy user's roles, but only through groups, and each with an end."""
        user, count = person("teammate"), self.scale.groups
        held = WorkItem.objects.filter(pk__in=granted(self.busy).values("content_object_id"))
        items = list(held.select_related("app").order_by("pk"))
        for number in range(count):
            group = make_group(f"Team {number}", user)
            give(group, "collaborator", *items[number::count], until=in_days(30 + number))
        self.settle()
        return user

    @cached_property
    def shared_item(self):
        """It has ten children and 20 participants. Narrow, busy and the teammate can all edit it."""
        sharers = make_group("Sharers", self.teammate)
        item = make_item(self.workstream, "Project", "Shared")
        self.add_level([item.pk], "Milestone", 10)
        give(list(User.objects.filter(id__among=self.user_ids[:18])), "viewer", item)
        give([self.busy, sharers], "collaborator", item)
        self.settle()
        return item

    @transaction.atomic
    def add_level(self, parent_ids, kind, width):
        """Children for each parent, with an Owner each and the history of both."""
        template, pick = self.schema.template_named(kind), self.random.choice
        keys = [attribute.key for attribute in self.schema.attributes_of(template.pk)]
        ids = count((WorkItem.with_trashed.aggregate(last=Max("pk"))["last"] or 0) + 1)
        rows = []
        for parent_id in parent_ids:
            for _, pk in zip(range(width), ids, strict=False):
                name = f"{pick(WORDS)} {pick(STEPS)} r{pk:07}"
                values = json.dumps({key: pick(["Green", "Amber", "Red"]) for key in keys})
                names = name.capitalize(), name, sort_key(name)
                rows.append((pk, self.app.pk, template.pk, parent_id, *names, values))
        insert_rows(WorkItem, ITEM_COLUMNS, rows)
        with connection.cursor() as cursor:
            for statement in connection.ops.sequence_reset_sql(no_style(), [WorkItem])[:1]:
                cursor.execute(statement)
        owners = {row[0]: pick(self.user_ids) for row in rows}
        tree.link(owners)
        role, permission = (
            self.schema.owner.pk,
            Permission.objects.get(codename="manage_admin_roles", content_type__app_label="workitems").pk,
        )
        insert_rows(Assignment, ["item_id", "user_id", "role_id"], [(*pair, role) for pair in owners.items()])
        insert_rows(
            Grant,
            ["content_object_id", "user_id", "permission_id"],
            [(*pair, permission) for pair in owners.items()],
        )
        change = Change.objects.create(actor=self.broad, via=Via.IMPORT, action=Action.IMPORT).pk
        events = [
            (
                change,
                "created",
                row[0],
                None,
                None,
                None,
                None,
                None,
                None,
                "",
                json.dumps({"parent": row[3]}),
            )
            for row in rows
        ]
        events += [
            (change, "assigned", pk, role, user_id, None, None, None, None, "", "{}")
            for pk, user_id in owners.items()
        ]
        insert_rows(Event, EVENT_COLUMNS, events)
        self.size += len(rows)
        return list(owners)

    def settle(self):
        """What PostgreSQL's autovacuum would do within minutes. SQLite is left as the product leaves it."""
        if connection.vendor == "postgresql":
            with connection.cursor() as cursor:
                cursor.execute("VACUUM ANALYZE")
