"""Any import, undone, leaves items, values and roles as they were."""

import csv
import io
from collections import Counter

from django.db import transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from participants.consistency import check_access
from participants.history import entries, offers, scopes
from participants.history.offers import undoable_by
from participants.models import Assignment, Change
from shibumi_roles.lifecycle import undoing
from tests.factories import by, give, make_items, revise
from workitems.errors import Refusal
from workitems.models import Attribute, BusinessRule, WorkItem

HOLDERS = st.sampled_from(
    ["", "vera@example.com", "otto@example.com; [Tester]", "new@example.com", "gus@example.com", "(none)"]
)
ROWS = st.lists(
    st.tuples(
        st.sampled_from(["stored", "new", "nested"]),
        st.sampled_from(["Alpha", "Beta", "Gamma ü"]),
        st.sampled_from(["", "1", "250", "(none)"]),
        st.sampled_from(["", "true", "Later"]),
        HOLDERS,
        HOLDERS,
    ),
    min_size=1,
    max_size=5,
)


def live():
    items = WorkItem.objects.values_list("pk", "parent", "name", "folded_name", "sort_name", "values")
    roles = Assignment.objects.filter(item__deletion=None).values_list(
        "item", "role", "user", "open_resource"
    )
    return sorted(items), set(roles)


def sheet(rows, stored):
    file, above = io.StringIO(), ""
    writer = csv.writer(file)
    writer.writerow(["ID", "Key", "Parent", "Type", "Name", "Whole cost", "Note", "Owner", "Viewer"])
    for n, (kind, name, *cells) in enumerate(rows):
        place = [stored[n].pk, f"k{n}", ""] if kind == "stored" else ["", f"k{n}", above * (kind == "nested")]
        writer.writerow([*place, "Project", f"{name} {n}", *cells])
        above = f"k{n}"
    return file.getvalue()


def test_import_and_then_undo_changes_nothing_and_every_offer_is_true(scene, load, cost):
    template = scene.project.template
    note = Attribute.objects.create(template=template, name="Note", api_name="Note__c")
    made = BusinessRule.objects.create(template=template, name="Plan a kick-off")
    made.actions.create(kind="create_work_item", template=scene.milestone.template, name="Kick-off")
    priced = BusinessRule.objects.create(
        template=template, name="Check", trigger="attribute_changed", attribute=cost
    )
    priced.actions.create(kind="set_value", attribute=note, value="Check the cost")
    priced.actions.create(kind="assign_role", role=scene.app.roles.get(api_name="viewer"), to="Auditor")
    revise(scene.app)
    stored = make_items(scene.workstream, "Project", [f"Alpha {n}" for n in range(5)])
    WorkItem.objects.filter(pk__in=[item.pk for item in stored[::2]]).update(values={cost.key: "7"})
    give([scene.viewer, "Tester"], "viewer", *stored[:3])
    give(scene.outsider, "owner", *stored[1:4])
    seen, start = Counter(), live()

    def works(user, change_id):
        with transaction.atomic():
            try:
                return bool(undoing.undo(change_id, actor=by(user)))
            except Refusal:
                return False
            finally:
                transaction.set_rollback(True)

    def imported(rows):
        last = Change.objects.latest("pk")
        load(sheet(rows, stored), under=scene.workstream, update_ids=True)
        return list(Change.objects.filter(pk__gt=last.pk).values_list("pk", flat=True))

    @settings(
        max_examples=12,
        derandomize=True,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(ROWS, ROWS)
    def check(first, second):
        with transaction.atomic():
            earlier, between = imported(first), live()
            later = imported(second)
            for user in (scene.owner, scene.collaborator):
                offered = undoable_by(user, earlier + later)
                assert offered == {pk for pk in earlier + later if works(user, pk)}
                seen["not offered"] += len(earlier + later) - len(offered)
            for change_id in later:
                after, undone = live(), undoing.undo(change_id, actor=by(scene.owner))
                assert live() == between
                assert not check_access()
                seen.update(
                    trashed=bool(undone.reversal.to_trash),
                    edited=bool(undone.reversal.edits),
                    roles=bool(undone.plan),
                )
                redone = transaction.savepoint()
                undoing.undo(undone.change_id, actor=by(scene.owner))
                assert live() == after
                transaction.savepoint_rollback(redone)
            for change_id in undoable_by(scene.owner, earlier):
                undoing.undo(change_id, actor=by(scene.owner))
                assert live() == start
                seen["both"] += 1
            transaction.set_rollback(True)

    check()
    assert min(seen[kind] for kind in ("trashed", "edited", "roles", "both", "not offered")) >= 3, seen


def test_a_large_import_is_offered_where_history_covers_it(scene, load, monkeypatch):
    load("Type,Name\n" + "".join(f"Project,Part {n}\n" for n in range(6)), under=scene.sibling)

    def offered(item):
        scope = scopes.of_item(scene.owner, item.pk, below=True)
        return entries.page(scope, entries.Filters()).entries[0].can_undo

    part = scene.sibling.children.first()
    assert offered(part)
    monkeypatch.setattr(offers, "MANY_EVENTS", 5)
    assert (offered(part), offered(scene.sibling)) == (False, True)
