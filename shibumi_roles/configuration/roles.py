"""What a change of configuration means for roles and for those who hold them."""

from collections.abc import Collection

from django.db.models import F, QuerySet

from participants import assigning, grants, last_admin
from participants.actors import Actor
from participants.admin_standing import HOLDER_COUNTS
from participants.changes import OpenChange, changing
from participants.keys import ParticipantKind, ids_by_kind, keyed
from participants.models import Action, Assignment, User
from participants.plans import Plan, holdings
from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.snapshot import Snapshot
from workitems import access
from workitems.errors import Forbidden, Invalid, NotFound
from workitems.models import BUILT_IN_ROLES, AccessLevel, App, EnabledRole, Role, Tab, Template, WorkItem
from workitems.rights import Right
from workitems.text import counted, quoted


def create_built_in(app: App) -> None:
    for position, (key, level) in enumerate(BUILT_IN_ROLES.items()):
        Role.objects.create(app=app, name=key.title(), api_name=key, level=level, position=position)


def enable_built_in(template: Template) -> None:
    """Enable the built-in roles that the template lacks, ahead of its other roles."""
    lacking = Role.objects.filter(app=template.app_id, api_name__in=BUILT_IN_ROLES)
    if roles := list(lacking.exclude(enabled_on__template=template)):
        EnabledRole.objects.filter(template=template).update(position=F("position") + len(roles))
        EnabledRole.objects.bulk_create(
            EnabledRole(template=template, role=role, position=at, manages_roles=manages_at_first(role))
            for at, role in enumerate(roles)
        )


def manages_at_first(role: Role) -> bool:
    return role.api_name == "collaborator"


def holders(role: Role, template: Template | None = None) -> QuerySet[Assignment]:
    """The role's assignments, in the trash too. With `template`, only those on its items."""
    held = Assignment.objects.filter(role=role.pk)
    return held.filter(item__template=template.pk) if template else held


def effect_of_levels(changes: list[tuple[Role, int]]) -> str:
    """Says how many holders a change of levels affects. Each pair is a role as it was, and its new level."""
    sentences = [
        f"Changing {role.name} from {role.access_level.label} to {AccessLevel(level).label} level "
        f"affects {counted(count, 'holder')} at once."
        for role, level in changes
        if level != role.level and (count := holders(role).count())
    ]
    return " ".join(sentences)


def require_unheld(role: Role, template: Template | None = None) -> None:
    if count := holders(role, template).count():
        undone = f"disabled on {template.plural}" if template else "deleted"
        raise Fault(
            role,
            "",
            f"It cannot be {undone} while it has {counted(count, 'holder')}, counting the trash. "
            "Remove its holders first.",
        )


def remove_holders(role: Role, template: Template | None, *, actor: Actor) -> int:
    """Take the role from everyone who holds it, on one template's items or on all. Returns how many."""
    with changing(actor, Action.CONFIGURE, app_ids=[role.app_id], exclusive=True) as change:
        schema = change.schemas.get(role.app_id)
        if schema is None or role.pk not in schema.roles:
            raise NotFound("This role no longer exists.")
        access.require_app_admin(change.user, schema.app, "remove all holders of a role")
        if template and template.pk not in schema.templates:
            raise Invalid(f"{schema.app.name} has no such template.")
        if schema.roles[role.pk].built_in:
            raise Invalid(
                f"{role.name} is built in and stays enabled, so its holders are removed item by item."
            )
        held = holders(role, template)
        trashed = held.filter(item__deletion__isnull=False).values_list("item_id", flat=True)
        plan = Plan(remove=holdings(held), trashed_ids=frozenset(trashed))
        if not change.user.is_superuser:
            _refuse_orphans(change.user, role, last_admin.orphaned_by(plan, [schema]))
        assigning.apply(change, plan)
        return len(plan.remove)


def check_built_in(before: Snapshot, after: Snapshot) -> None:
    for old in before.roles.values():
        if old.built_in and (old.pk not in after.roles or after.roles[old.pk].api_name != old.api_name):
            raise Fault(old, "api_name", "A built-in role cannot be deleted or renamed.")
    for role in (role for role in after.roles.values() if role.built_in):
        fixed = {"name": role.api_name.title(), "level": BUILT_IN_ROLES[role.api_name], "restricted": False}
        for field, value in fixed.items():
            if getattr(role, field) != value:
                raise Fault(role, field, "A built-in role keeps its name and level, and is never restricted.")
        for template in after.templates.values():
            if (template.pk, role.pk) not in after.enabled:
                raise Fault(template, "roles", f"The built-in role {role.name} cannot be disabled.")


def check_disabled(before: Snapshot, after: Snapshot) -> None:
    for template_id, role_id in sorted(before.enabled.keys() - after.enabled.keys()):
        require_unheld(before.roles[role_id], before.templates[template_id])


def check_tabs_stay_limited(before: Snapshot, after: Snapshot) -> None:
    """Deleting a role also deletes its place on each tab, which may leave the tab open to all."""
    for tab in after.all(Tab).values():
        if gone := before.visible_to[tab.pk] - after.roles.keys():
            raise Fault(
                before.roles[min(gone)],
                "",
                f"It cannot be deleted while the tab {quoted(tab.name)} of {tab.template.name} is limited "
                "to it. Change who sees that tab first.",
            )


def apply_to_holders(change: OpenChange, before: Snapshot, after: Snapshot) -> None:
    """Bring holders' access in line with changed levels and switches. `change.schemas` must be the new."""
    for key in before.enabled.keys() & after.enabled.keys():
        old, new = before.enabled[key], after.enabled[key]
        if _right(old) != _right(new):
            held = list(keyed(holders(new.role, new.template), "item_id"))
            ids = ids_by_kind(who for who, _ in held)
            user_ids, group_ids = ids.get(ParticipantKind.USER, ()), ids.get(ParticipantKind.GROUP, ())
            grants.recompute(change.schemas.values(), {item_id for _, item_id in held}, user_ids, group_ids)
    if change.user.is_superuser:
        return
    for role in after.roles.values():
        if role.pk in before.roles and role.level < before.roles[role.pk].level == AccessLevel.ADMIN:
            led = holders(role).filter(HOLDER_COUNTS, item__parent=None)
            orphans = last_admin.without_admin(set(led.values_list("item_id", flat=True)))
            _refuse_orphans(change.user, role, list(orphans))


def _right(enabled: EnabledRole) -> Right:
    return Right.of_role(enabled.role.level, enabled.manages_roles)


def _refuse_orphans(user: User, role: Role, orphans: Collection[WorkItem]) -> None:
    if not orphans:
        return
    if readable := access.readable_among(user, [item.pk for item in orphans]):
        raise Forbidden(
            f"The role {role.name} is still needed. {last_admin.refusal(readable[min(readable)])}"
        )
    raise Forbidden(
        f"The role {role.name} is still needed. A top-level item that you cannot read would be left without "
        "an admin. Ask an enterprise admin to make this change."
    )
