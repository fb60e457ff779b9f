"""Keeps a stored preview from showing what its user may no longer see."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.db.models import OuterRef

from participants.models import User
from participants.visibility import Sight
from shibumi_roles.sheets.differences import Line
from shibumi_roles.sheets.models import ImportJob
from workitems.access import reaches
from workitems.models import WorkItem
from workitems.schema import schema_of

OUT_OF_SIGHT = "This preview has something that you can no longer see. Preview the file again."


def disclosed(user: User, tree: Sequence[Line]) -> dict[str, Any]:
    """For the job's report: the stored items in a preview, by the attributes whose values it shows."""
    groups: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for line in tree:
        if line.item_id:
            groups[tuple(line.shown_attribute_ids)].append(line.item_id)
    return {"disclosed": {"to_guest": user.is_guest, "groups": list(groups.items())}}


def is_out_of_sight(job: ImportJob) -> bool:
    if not (shown := job.report.get("disclosed")):
        return False
    user, schema = job.user, schema_of(job.app)
    if user.is_guest and not shown["to_guest"]:
        return True
    item_ids = [pk for _, some in shown["groups"] for pk in some]
    if WorkItem.objects.filter(reaches(user, OuterRef("pk")), id__among=item_ids).count() < len(item_ids):
        return True
    gated: dict[int, list[int]] = {}
    for attribute_ids, some in shown["groups"]:
        if limited := [pk for pk in attribute_ids if pk in schema.gates]:
            gated |= dict.fromkeys(some, limited)
    if not gated:
        return False
    sight = Sight(user, schema, gated)
    items = WorkItem.objects.filter(id__among=gated).only("template_id", "values")
    return not all(sight.sees(item, schema.attributes[pk]) for item in items for pk in gated[item.pk])
