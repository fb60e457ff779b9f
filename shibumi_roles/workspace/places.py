"""The destination picker. It offers only places where the user may put the item."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import Exists, OuterRef, Q
from django.http import QueryDict

from participants.models import User
from participants.views.replies import number
from shibumi_roles.lifecycle import placing
from workitems import limits
from workitems.access import reaches, readable_among
from workitems.errors import Invalid
from workitems.models import Ancestry, Template, WorkItem
from workitems.paths import trails
from workitems.rights import CREATE
from workitems.schema import Schema, schema_of
from workitems.search import Search

MOST = 20
TOP = "top"


@dataclass(frozen=True, slots=True)
class Place:
    value: str
    name: str
    trail: str
    is_near: bool = False


@dataclass(frozen=True, slots=True)
class Places:
    text: str
    found: list[Place]
    has_more: bool


def offer(
    user: User,
    schema: Schema,
    template: Template,
    text: str,
    near: int,
    *,
    moving: WorkItem | None = None,
    height: int = 1,
) -> Places:
    """The nearest fitting item at or above `near` comes first."""
    above = Ancestry.objects.filter(descendant=OuterRef("pk"))
    fitting = Q(template__in=[pk for pk in schema.templates if schema.fits_under(pk, template)])
    fitting &= ~Q(Exists(above.filter(depth=limits.DEPTH - height)))
    if moving:
        fitting &= ~Q(Exists(above.filter(ancestor=moving))) & ~Q(pk=moving.parent_id or 0)
    nearest = [] if text else _nearest(user, near, fitting)
    elsewhere = fitting & ~Q(pk__in=[item.pk for item in nearest])
    search = Search(user, text, app_id=template.app_id, where=elsewhere, right=CREATE.right)
    others, has_more = search.sample(MOST)
    shown = nearest + others
    where = trails(user, [item.pk for item in shown])
    found = [Place(str(item.pk), item.name, where[item.pk], item in nearest) for item in shown]
    if placing.may_stand_at_top(user, template) and not (moving and moving.parent_id is None):
        found.insert(len(nearest), Place(TOP, "Top level", schema.app.name, not shown))
    return Places(text, found, has_more)


def _nearest(user: User, near: int, fitting: Q) -> list[WorkItem]:
    # Starting from a hidden item would tell what it stands under.
    if not readable_among(user, [near]):
        return []
    lineage = WorkItem.objects.filter(
        fitting, reaches(user, OuterRef("pk"), CREATE.right), descendant_links__descendant=near
    )
    return list(lineage.order_by("descendant_links__depth")[:1])


def chosen(data: QueryDict) -> int | None:
    """The id of the picked parent, or None for the top level."""
    if data.get("under") == TOP:
        return None
    if parent_id := number(data.get("under")):
        return parent_id
    raise Invalid("Pick a place.")


def likely_type(user: User, near: int, offered: Sequence[Template]) -> int:
    """The first type that fits under the item that the user is looking at."""
    if item := readable_among(user, [near]).get(near):
        return next((one.pk for one in offered if schema_of(item.app).fits_under(item.template_id, one)), 0)
    return 0
