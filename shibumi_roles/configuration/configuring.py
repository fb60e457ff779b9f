"""The one way to change an app's configuration: plain writes to its rows, inside `configuring`."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import IntegrityError
from django.db.models import Model, ProtectedError, RestrictedError

from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.ends import tidying
from participants.models import Action, Assignment, EventKind
from shibumi_roles.configuration import choices, comparing, invariants, names, recording, roles, stored_values
from shibumi_roles.configuration.exposure import Exposure, log_exposure
from shibumi_roles.configuration.faults import Fault
from shibumi_roles.configuration.snapshot import KINDS, Snapshot, describe, owner_field
from shibumi_roles.configuration.versions import keeping
from workitems.access import require_app_admin
from workitems.errors import Forbidden, Invalid
from workitems.models import App, Attribute, Role, Template, WorkItem
from workitems.schema import schema_of
from workitems.text import counted, one_line

# No app has this id. Locking it makes new apps wait for each other, so that two cannot take one name.
NEW_APP = 0
CONSTRAINTS = {
    "app_api_name_unique": "Another app has this API name.",
    "role_api_name_unique": "Another role has this API name.",
    "template_api_name_unique": "Another template has this API name.",
    "attribute_api_name_unique": "Another attribute of the template has this API name.",
    "role_enabled_once": "The role is enabled on the template already.",
    "workitems_enabledrole.template_id, workitems_enabledrole.role_id": (
        "The role is enabled on the template already."
    ),
    "role_level_known": "A role's level is View, Edit or Admin.",
    "column_shows_one_thing": "A column or field shows an attribute or a role, and not both.",
}


@contextmanager
def configuring(
    app: App,
    *,
    actor: Actor,
    drop_values: bool = False,
    restates_tabs: bool = False,
    on_exposure: Callable[[Exposure], None] = log_exposure,
) -> Iterator[OpenChange]:
    """Write configuration rows in the body. On leaving, they are checked and take effect, or are refused.

    `change.schemas` describes the old configuration until then, so the body leaves items and assignments
    alone. `restates_tabs` says that the body sets who sees every tab, so that none opens by accident.
    `on_exposure` is called if the change shows stored values to more people, and may raise to take it back.
    """
    with changing(actor, Action.CONFIGURE, app_ids=[app.pk], exclusive=True) as change:
        require_app_admin(change.user, app, "configure it")
        # Or a role that has ended would still keep its definition from being disabled or deleted.
        tidying.tidy(change, tidying.ended().filter(item__app=app.pk))
        before = Snapshot(app.pk)
        with _in_plain_words():
            yield change
            if exposure := _settle(change, before, drop_values=drop_values, restates_tabs=restates_tabs):
                on_exposure(exposure)
    app.refresh_from_db()


@contextmanager
def creating(name: str, api_name: str = "", *, actor: Actor) -> Iterator[App]:
    """Like `configuring`, for an app that starts with the built-in roles and nothing else."""
    with changing(actor, Action.CONFIGURE, app_ids=[NEW_APP], exclusive=True) as change, _in_plain_words():
        if not change.user.is_superuser:
            raise Forbidden("Only an enterprise admin can create an app.")
        app = App(name=one_line(name), api_name=one_line(api_name))
        app.clean()
        invariants.check_lengths(app)
        names.check_app_name(app)
        app.save()
        before = Snapshot(app.pk)
        change.record(EventKind.CONFIGURED, app=app.pk, what=f"Added {describe(app)}")
        roles.create_built_in(app)
        yield app
        _settle(change, before)
    app.refresh_from_db()


def create_app(name: str, api_name: str = "", *, actor: Actor) -> App:
    with creating(name, api_name, actor=actor) as app:
        return app


def require_deletable(row: Model) -> None:
    """Ask before deleting: Django's own refusal loads every item or assignment that stands in the way."""
    if isinstance(row, Role):
        roles.require_unheld(row)
    if isinstance(row, Template) and (count := WorkItem.with_trashed.filter(template=row).count()):
        raise Fault(
            row, "", f"It cannot be deleted while it has {counted(count, 'item')}, counting the trash."
        )


def _settle(
    change: OpenChange, before: Snapshot, *, drop_values: bool = False, restates_tabs: bool = False
) -> Exposure | None:
    app = App.objects.filter(pk=before.app.pk)
    # Saving an App that was read before the lock may have put an older revision back.
    if not app.update(revision=before.app.revision):
        raise Fault(before.app, "", "An app cannot be deleted.")
    for template in Template.objects.filter(app=before.app).exclude(id__among=before.templates):
        roles.enable_built_in(template)
    after = Snapshot(before.app.pk)
    _require_unmoved(before, after)
    roles.check_built_in(before, after)
    roles.check_disabled(before, after)
    if not restates_tabs:
        roles.check_tabs_stay_limited(before, after)
    invariants.check(after)
    if (after.app.name, after.app.api_name) != (before.app.name, before.app.api_name):
        names.check_app_name(after.app)
    if not (differences := recording.differences(before, after)) and not change.renamed_choices:
        return None
    old_schema = change.schemas.get(after.app.pk)
    # The new rows are cached under a revision that a rollback takes away with them.
    names.store(after.app, revision=uuid.uuid4())
    change.schemas[after.app.pk] = schema_of(after.app)
    recording.record_roles(change, before, after)
    for what in differences:
        change.record(EventKind.CONFIGURED, app=after.app.pk, what=what)
    roles.apply_to_holders(change, before, after)
    renamed = choices.rename_values(change, before)
    rewritten, dropped = stored_values.convert(change, before, after, drop_values=drop_values)
    keeping.keep(change, before, after, dropped=dropped, renamed=renamed)
    if old_schema is None:
        return None
    old_schema, blurred = choices.in_new_names(old_schema, change.renamed_choices)
    return comparing.compare(old_schema, change.schemas[after.app.pk], rewritten | blurred)


def _require_unmoved(before: Snapshot, after: Snapshot) -> None:
    for model in KINDS:
        old, new, owner = before.all(model), after.all(model), owner_field(model)
        moved = list(model._default_manager.filter(id__among=old.keys() - new.keys()).values_list("pk"))
        if model is Attribute:
            moved += [(pk,) for pk in new if pk in old and getattr(old[pk], owner) != getattr(new[pk], owner)]
        if moved:
            raise Fault(old[moved[0][0]], owner, f"It cannot be moved to another {owner}.")


@contextmanager
def _in_plain_words() -> Iterator[None]:
    try:
        yield
    except ProtectedError as error:
        blocker = next(iter(error.protected_objects))
        if isinstance(blocker, Assignment | WorkItem):
            require_deletable(blocker.role if isinstance(blocker, Assignment) else blocker.template)
        raise Invalid("It cannot be deleted while other records refer to it.") from None
    except RestrictedError as error:
        user = min(map(describe, error.restricted_objects))
        raise Invalid(f"It cannot be deleted while {user} uses it.") from None
    except IntegrityError as error:
        for constraint, reason in CONSTRAINTS.items():
            if constraint in str(error):
                raise Invalid(reason) from None
        raise
