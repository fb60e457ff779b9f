"""A few weeks in the life of the sample, so that history and "as of" have something to show."""

from collections.abc import Mapping
from datetime import datetime, time, timedelta
from random import Random

from django.utils import timezone

from participants import actions
from participants.models import Change, Event, EventKind
from shibumi_roles.demo.cast import acting, mention
from shibumi_roles.lifecycle.batch import Batch, Draft, Edit
from shibumi_roles.lifecycle.deleting import delete
from shibumi_roles.lifecycle.moving import move
from shibumi_roles.lifecycle.saving import save
from shibumi_roles.lifecycle.undoing import undo
from workitems.models import Deletion
from workitems.schema import Schema

# Days ago: the sample is set up between the first two, and worked on between the last two.
BEGUN, FOUNDED, LATEST = 56, 35, 1


def play(schema: Schema, ids: Mapping[str, int]) -> None:
    def edit(actor: str, item: str, template: str, **values: str) -> None:
        attributes = {
            one.api_name: one.pk for one in schema.attributes_of(schema.template_named(template).pk)
        }
        changed = {attributes[f"{name}__c"]: value for name, value in values.items()}
        save(Batch(schema.app.pk, edits=[Edit(ids[item], values=changed)]), actor=acting(actor))

    northstar, supply = ids["Northstar Transformation"], ids["Supply Chain"]
    edit("amara", "Northstar Transformation", "Program", Status="Off track")
    # Each of the next two sets off a business rule.
    proposal = Draft(schema.template_named("Project").pk, supply, "Drone delivery trial")
    save(Batch(schema.app.pk, [proposal]), actor=acting("tomas"))
    edit("kwame", "Electric delivery vans", "Project", Status="Off track")
    edit("priya", "Electric delivery vans", "Project", Budget="1480000")
    move(ids["Supplier portal"], ids["Technology and Data"], actor=acting("amara"))
    mistake = actions.remove_all(northstar, mention("ingrid"), actor=acting("amara"))
    assert mistake.change_id
    undo(mistake.change_id, actor=acting("amara"))
    edit("tomas", "Demand forecasting", "Project", Status="At risk")
    assert proposal.id
    delete(proposal.id, actor=acting("kwame"))
    edit("amara", "Northstar Transformation", "Program", Status="At risk")
    actions.add(northstar, [mention("chloe")], ["Viewer"], actor=acting("amara"))


def last_change_id() -> int:
    return Change.objects.latest("pk").pk


def spread_over_the_past(founded: int) -> None:
    """Date the changes so far to office hours, in their order. Only a sample may rewrite its history."""
    changes, random = list(Change.objects.order_by("pk")), Random(7)
    today, zone = timezone.localdate(), timezone.get_current_timezone()
    days = [today - timedelta(ago) for ago in range(BEGUN, LATEST - 1, -1)]
    moments = []
    for count, period in (
        (sum(change.pk <= founded for change in changes), days[: BEGUN - FOUNDED]),
        (sum(change.pk > founded for change in changes), days[BEGUN - FOUNDED :]),
    ):
        mornings = [datetime.combine(day, time(9), zone) for day in period if day.weekday() < 5]
        minutes = [morning + timedelta(minutes=passed) for morning in mornings for passed in range(0, 480, 7)]
        moments += sorted(random.sample(minutes, count))
    for change, moment in zip(changes, moments, strict=True):
        change.at = moment
    Change.objects.bulk_update(changes, ["at"])
    for event in Event.objects.filter(kind=EventKind.DELETED).select_related("change"):
        Deletion.objects.filter(top=event.data["child"]).update(at=event.change.at)
