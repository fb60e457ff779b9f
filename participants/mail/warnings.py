"""What the warning mails say. Like all mail, they name only what their reader can see as they go out."""

from dataclasses import dataclass, field

from django.conf import settings
from django.urls import reverse

from participants.history.sentences import restricted_roles
from participants.models import Event, EventKind, User
from participants.named_in_rules import NamedLeaver, rules_naming_leavers
from participants.people import Directory
from workitems.access import configurable_apps, readable_among
from workitems.models import Role
from workitems.text import one_line, quoted


@dataclass(frozen=True, slots=True)
class WarningText:
    """The parts of a warning mail. `points` are lines of a list, each with the address that it leads to."""

    subject: str
    lead: str
    button: str
    url: str
    points: list[tuple[str, str]] = field(default_factory=list)


def of_restricted_move(user: User, change_id: int) -> WarningText:
    """The mail about a move that brought an item under new holders of a restricted role.

    It goes out even if the move was undone, since the new holders could look in between.
    """
    moved = Event.objects.select_related("change").get(change=change_id, kind=EventKind.MOVED)
    item_ids = [moved.item_id, moved.data["old"], moved.data["new"]]
    readable = readable_among(user, [pk for pk in item_ids if pk])
    item, old, new = (readable.get(pk) if pk else None for pk in item_ids)
    role_ids = moved.data["restricted"]
    roles = restricted_roles(role_ids, dict(Role.objects.filter(pk__in=role_ids).values_list("pk", "name")))
    mover_id = None if user.is_guest else moved.change.actor_id
    mover = Directory.of_users([mover_id]).user(mover_id).label if mover_id else "Someone"
    did = f"{mover} moved {quoted(item.name) if item else 'an item'}"
    way = "".join(f" {word} {quoted(place.name)}" for word, place in (("from", old), ("to", new)) if place)
    lead = (
        f"{did}{way}. That let new holders of {roles} see what is limited to them, on the item and below it. "
        "You are told because you held such a role there."
    )
    if hasattr(moved.change, "undone_by"):
        lead += " The move has been undone since."
    shown = item or old
    return WarningText(
        one_line(f"{did} under new holders of {roles}"),
        one_line(lead),
        "See your work" if shown is None else "Open the item" if item else "Open the place that it left",
        settings.SITE_URL + (shown.get_absolute_url() if shown else reverse("home")),
    )


def of_rule_leavers(user: User) -> WarningText | None:
    """The mail that tells an app admin which rules name someone who can no longer be given a role.

    None if the rules have been mended, or are no longer the user's to mend.
    """
    found = [one for app in configurable_apps(user).order_by("name") for one in rules_naming_leavers(app)]
    if not found:
        return None
    return WarningText(
        "A business rule names someone who cannot be given a role",
        "These rules still run, but skip those named below, so the role may go to no one. Name someone else.",
        "Open the configuration",
        settings.SITE_URL + reverse("admin:index"),
        [_point(one) for one in found],
    )


def _point(named: NamedLeaver) -> tuple[str, str]:
    rule, who = named.rule, named.who
    why = "whose address cannot be invited" if who.is_active else "who is deactivated"
    why = "a group that is gone" if who.is_group else why
    place = f"{rule.template.name} in {rule.template.app.name}"
    text = f"{quoted(rule.name)} ({place}) names {who.email or who.written}, {why}"
    return one_line(text), settings.SITE_URL + reverse("admin:workitems_businessrule_change", args=[rule.pk])
