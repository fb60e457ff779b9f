"""Previews or runs the import of a table, whole or not at all."""

from collections.abc import Callable
from dataclasses import replace
from enum import Enum
from functools import cache, partial
from typing import BinaryIO

from django.db import transaction

from participants.actors import Actor
from participants.changes import OpenChange, changing
from participants.models import Action, User, Via
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.saving import BatchPlan
from shibumi_roles.sheets import encoding_choice, promises, reading
from shibumi_roles.sheets.batching import Batching
from shibumi_roles.sheets.column_values import answers_by_column
from shibumi_roles.sheets.dialogue import Dialogue
from shibumi_roles.sheets.differences import resulting_tree
from shibumi_roles.sheets.faults import Faults
from shibumi_roles.sheets.mapping import target_named
from shibumi_roles.sheets.matching import Matches, match
from shibumi_roles.sheets.matrix.spotting import may_have_cells_for_headers
from shibumi_roles.sheets.options import BY_COLUMN, Options
from shibumi_roles.sheets.preparing import prepare
from shibumi_roles.sheets.reading import Table
from shibumi_roles.sheets.shapes import arrange
from shibumi_roles.sheets.summary import Summary, summarise
from shibumi_roles.sheets.usual_headers import is_surely_a_header
from shibumi_roles.sheets.whose_ids import require_ours
from shibumi_roles.sheets.work import Work
from workitems.errors import Forbidden, NotFound, Problems
from workitems.locks import writing
from workitems.models import App, Role
from workitems.schema import schema_of
from workitems.text import name_key


class Step(Enum):
    READING = "Reading"
    MATCHING = "Matching"
    CHECKING = "Checking"
    SAVING = "Saving"


# Told of each step as it begins.
Progress = Callable[[Step], None]


def _quietly(step: Step) -> None:
    pass


def read(file: BinaryIO, app: App, options: Options) -> Table:
    """Read a file into a table. Known headers show which worksheet and which row to start from."""
    schema, mapped = schema_of(app), {name_key(choice.column) for choice in options.choices}

    @cache
    def knows(header: str) -> bool:
        return name_key(header) in mapped or bool(target_named(schema, header)) or is_surely_a_header(header)

    def knows_as_no_role(header: str) -> bool:
        return knows(header) and not isinstance(target_named(schema, header), Role)

    read_with = partial(reading.read, file, encoding=options.encoding, header_row=options.header_row)
    table = read_with(knows=knows, sheet=options.sheet)
    if may_have_cells_for_headers(table, schema):
        file.seek(0)
        other = read_with(knows=knows_as_no_role, sheet=table.sheet)
        if len(other.header.filled) >= len(table.header.filled):
            table = other
    if table.encoding_is_guessed:
        file.seek(0)
        encoding_choice.require_sure(file.read(), table.encoding)
    return table


def preview(
    table: Table,
    app: App,
    options: Options,
    *,
    user: User,
    progress: Progress = _quietly,
    dialogue: Dialogue | None = None,
) -> Summary:
    """What `run` would do now, or Faults. It saves nothing."""
    progress(Step.MATCHING)
    sheet = _Sheet(Work(table, schema_of(app), options, user, dialogue or Dialogue()))
    matches = sheet.match(user)
    progress(Step.CHECKING)
    plan, summary = sheet.plan(user, matches)
    tree = resulting_tree(user, plan, summary.spellings)
    summary = replace(summary, tree=tree, fingerprint=promises.fingerprint(plan))
    if not promises.may_set_off_rules(plan):
        return summary
    del sheet, matches, plan
    # Rules read what earlier rules wrote, so only running them tells what they do.
    with writing():
        rehearsed = run(table, app, options, actor=Actor(user, Via.IMPORT))
        transaction.set_rollback(True)
    return replace(summary, by_rules=rehearsed.by_rules)


def run(
    table: Table,
    app: App,
    options: Options,
    *,
    actor: Actor,
    promised: str | None = None,
    progress: Progress = _quietly,
    dialogue: Dialogue | None = None,
) -> Summary:
    """Import the table. With `promised`, a preview's `promise`, it does just that or raises Outdated."""
    actor = Actor(actor.user, Via.IMPORT, actor.submission)
    progress(Step.MATCHING)
    dialogue = dialogue or Dialogue()
    sheet = _Sheet(Work(table, schema_of(app), options, actor.user, dialogue))
    # The first match only tells what to lock. Another import may create the same items while we wait.
    matches = sheet.match(actor.user)
    while True:
        # A new top-level item has no tree to lock yet, so it takes the whole app.
        item_ids, exclusive = matches.entry_ids, matches.creates_at_top
        del matches
        with changing(
            actor, Action.IMPORT, item_ids=item_ids, app_ids=[app.pk], exclusive=exclusive
        ) as change:
            if change.schemas[app.pk] is not sheet.schema:
                sheet = _Sheet(Work(table, change.schemas[app.pk], options, change.user, dialogue))
            matches = sheet.match(change.user)
            if not exclusive and (matches.creates_at_top or not matches.entry_ids <= item_ids):
                continue
            progress(Step.CHECKING)
            plan, summary = sheet.plan(change.user, matches)
            del matches
            if promised is not None:
                summary = replace(summary, fingerprint=promises.fingerprint(plan))
            progress(Step.SAVING)
            change.item_id, change.sends_mail = options.under_id, options.sends_mail
            saving.apply(change, plan)
            if plan and sheet.is_contested():
                del plan
                _restate(change, sheet)
            summary = replace(summary, by_rules=promises.done_by_rules(change, sheet.schema))
            if promised not in (None, summary.promise):
                raise promises.Outdated
        return replace(summary, change_id=change.id)


def _restate(change: OpenChange, sheet: "_Sheet") -> None:
    """Where business rules overwrote what the file states, do now what a second import would do."""
    try:
        plan = sheet.plan(change.user, sheet.match(change.user))[0]
    except (Faults, NotFound):
        # The user may not undo what the rules did, so a second import changes nothing either.
        return
    if plan and not plan.new_items:
        saving.apply(change, plan)


class _Sheet:
    """A table, as one revision of an app understands it."""

    def __init__(self, work: Work) -> None:
        prepare(work)
        self.work, self.schema, self.options, self.columns = work, work.schema, work.options, work.columns
        given = {option: getattr(work.options, option) for option in BY_COLUMN}
        self.answers = answers_by_column(work.table, given)
        self.outline = arrange(work)
        require_ours(work, self.outline)

    def is_contested(self) -> bool:
        """Whether a business rule writes to a role or an attribute that has a column."""
        schema = self.schema
        roles = {role.pk for role in self.columns.roles.values()}
        attributes = {a.pk for named in self.columns.attributes.values() for a in named.each}
        actions = (
            a for pk in schema.templates for rule in schema.rules_of(pk) for a in schema.actions_of(rule)
        )
        return any(action.role_id in roles or action.attribute_id in attributes for action in actions)

    def match(self, user: User) -> Matches:
        if not user.is_active:
            raise Forbidden("This account is deactivated.")
        return match(user, self.schema, self.outline, self.columns, self.options.under_id)

    def plan(self, user: User, matches: Matches) -> tuple[BatchPlan, Summary]:
        batching = Batching(replace(self.work, user=user), self.answers)
        request = batching.build(self.outline, matches)
        faults = [*self.outline.faults, *matches.faults, *request.faults]
        if not self.options.skip_invalid:
            faults += request.misfits
        try:
            plan = saving.plan_batch(user, self.schema, request.batch)
        except Problems as refusal:
            raise Faults([*faults, *map(batching.locate, refusal.problems)]) from None
        if faults:
            raise Faults(faults)
        return plan, summarise(user, plan, request, matches, self.columns)
