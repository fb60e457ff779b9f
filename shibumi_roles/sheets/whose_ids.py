"""Decides whether the numbers in ID and Parent are this installation's ids, or some other tool's.

Every tool counts from 1, so another's numbers usually do name items here. Only what the user can read is
looked at, so the question is the same whether an item is hidden or absent.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace

from django.db.models import OuterRef

from shibumi_roles.sheets.dialogue import Answer, Decision
from shibumi_roles.sheets.mapping import Field
from shibumi_roles.sheets.shapes import WHOLE_NUMBER, Node, Outline
from shibumi_roles.sheets.tables import Column
from shibumi_roles.sheets.work import Work
from workitems import limits, tree
from workitems.access import fetch, reaches
from workitems.models import WorkItem
from workitems.text import counted, listed, one_line, quoted

QUESTION = "Whose numbers are these?"
MOST_NAMED = 3
WHOSE_IDS = (
    Answer("The file's own numbers, which only link its rows", {"as_new": True}, "--as-new"),
    Answer("Ids from here: rename and update those items", {"update_ids": True}, "--update-ids"),
)


def link_by_own_numbers(work: Work) -> None:
    """In a file imported as new, use the column that numbers the rows as Key, whatever its header."""
    if work.options.as_new and (column := _numbering(work)):
        work.notice(f"Column {column} is read as Key, since it has the numbers in Parent.")
        fields, ignored = work.columns.fields, work.columns.ignored
        work.columns = replace(
            work.columns, fields=fields | {Field.KEY: column}, ignored=[c for c in ignored if c != column]
        )


def require_ours(work: Work, outline: Outline) -> None:
    options = work.options
    parents = {node.parent for node in outline.nodes if isinstance(node.parent, int)} - {options.under_id}
    if options.update_ids or (options.as_new and not parents):
        return
    column = work.columns.fields.get(Field.ID)
    texts = ((node, one_line(node.row.cell(column))) for node in (outline.nodes if column else ()))
    numbered = {int(text): node for node, text in texts if node.described and WHOLE_NUMBER.fullmatch(text)}
    if not numbered and not parents:
        return
    if options.under_id is not None:
        fetch(work.user, options.under_id)
    names = _names(work, {*numbered, *parents})
    if agreeing := {pk for pk, node in numbered.items() if pk in names and _agrees(work, node, names[pk])}:
        if not options.as_new:
            _doubt_agreement(work, numbered, names, agreeing)
    elif numbered and not options.as_new:
        _doubt_ids(work, numbered, names)
    else:
        _doubt_parents(work, outline, parents, names)


def _doubt_agreement(
    work: Work, numbered: dict[int, Node], names: dict[int, str], agreeing: set[int]
) -> None:
    """Ask whose ids these are if most names differ from the stored ones, although some agree.

    Two plans can both start with "Kick-off", so a few agreeing names do not outweigh other signs.
    """
    fields = work.columns.fields
    if not work.options.attended and Field.TYPE in fields and Field.PARENT in fields:
        # A script that edits an export may rename as much as it likes.
        return
    has_names = any(node.name for node in numbered.values())
    named = [pk for pk, node in numbered.items() if pk in names and (node.name or not has_names)]
    differing = [pk for pk in named if pk not in agreeing]
    if len(differing) > len(agreeing) and (signs := list(_signs(work, numbered.keys(), names))):
        text = f"The numbers in column {fields[Field.ID]} may be the file's own. The name agrees for only "
        text += f"{len(agreeing):,} of the {len(differing) + len(agreeing):,} items with those numbers: "
        text += _clash(differing[0], numbered, names)
        work.ask(Decision("ids", QUESTION, " ".join([text, *signs]), WHOSE_IDS))


def _clash(pk: int, numbered: dict[int, Node], names: dict[int, str]) -> str:
    node = numbered[pk]
    in_file = f"row {node.row.number} is {quoted(node.name)}, and " if node.name else ""
    return f"{in_file}item {pk} is {quoted(names[pk])}."


def _doubt_ids(work: Work, numbered: dict[int, Node], names: dict[int, str]) -> None:
    has_names = any(node.name for node in numbered.values())
    if not has_names and not work.columns.ignored:
        # Nothing but the id says which item a row means.
        return
    text = f"The numbers in column {work.columns.fields[Field.ID]} look like the file's own."
    if clash := next((pk for pk in numbered if pk in names), None):
        text += f" No row has the name of the item with its number: {_clash(clash, numbered, names)}"
    signs = list(_signs(work, numbered.keys(), names))
    if signs or work.options.attended:
        work.ask(Decision("ids", QUESTION, " ".join([text, *signs]), WHOSE_IDS))


def _doubt_parents(
    work: Work, outline: Outline, parents: Collection[int | None], names: dict[int, str]
) -> None:
    numbers = sorted(pk for pk in parents if pk is not None)
    text = f"The numbers in column {work.columns.fields[Field.PARENT]} may be the file's own."
    if node := next((n for n in outline.nodes if n.parent in parents and n.parent in names), None):
        assert isinstance(node.parent, int)
        text += f" Taken as ids from here, they put {quoted(node.name)} under {quoted(names[node.parent])}."
    if column := _numbering(work):
        label = f"The file's own numbers, from column {column}"
        own = Answer(label, {"as_new": True}, f'--as-new, or --map "#{column.number}=Key"')
    else:
        flags = " ".join(f"--no-parent {pk}" for pk in numbers[:MOST_NAMED])
        flags += " and so on" if numbers[MOST_NAMED:] else ""
        own = Answer(
            "Another tool's numbers: those rows have no parent", {"no_parent": [*map(str, numbers)]}, flags
        )
    as_new, signs = work.options.as_new, list(_signs(work, numbers, names))
    ours = Answer("Ids from here: put the rows under those items", {}, "" if as_new else "--update-ids")
    decision = Decision("parents", QUESTION, " ".join([text, *signs]), (own, ours))
    if as_new:
        # No flag could say yes beside --as-new.
        work.offer(decision)
    elif signs or work.options.attended:
        work.ask(decision)


def _signs(work: Work, ids: Collection[int], names: dict[int, str]) -> Iterator[str]:
    """Sentences that say why the numbers may not be this installation's ids."""
    found = [pk for pk in ids if pk in names]
    if absent := len(ids) - len(found):
        yield f"You can open no item here with {f'{absent:,}' if found else 'any'} of the numbers."
    if found and (under_id := work.options.under_id) is not None:
        inside = tree.subtree_ids(under_id).filter(descendant_id__among=found).count()
        if inside < len(found):
            yield f"They name {counted(len(found) - inside, 'item')} outside the one that you import into."
    if Field.OUTLINE_LEVEL in work.columns.fields:
        yield "The file has an outline of its own."
    if ignored := [str(column) for column in work.columns.ignored]:
        more = [f"{len(ignored) - MOST_NAMED:,} more"] if ignored[MOST_NAMED:] else []
        noun = "columns" if ignored[1:] else "column"
        yield f"Nothing here matches {noun} {listed(ignored[:MOST_NAMED] + more)}."


def _names(work: Work, ids: Collection[int | None]) -> dict[int, str]:
    wanted = [pk for pk in ids if pk and pk <= limits.LARGEST_ID]
    items = WorkItem.objects.filter(reaches(work.user, OuterRef("pk")), app=work.schema.app.pk)
    return dict(items.filter(id__among=wanted).values_list("pk", "name"))


def _agrees(work: Work, node: Node, stored: str) -> bool:
    """Whether the row has the stored item's name. With no Name column, ignored columns are searched."""
    texts = [node.name] if node.name else [one_line(node.row.cell(c)) for c in work.columns.ignored]
    return any(text.casefold() == stored.casefold() for text in texts)


def _numbering(work: Work) -> Column | None:
    """The ignored column that gives each row a number of its own, and has most of those in Parent."""
    fields, rows = work.columns.fields, work.table.rows
    if Field.PARENT not in fields or Field.ID in fields or Field.KEY in fields:
        return None
    parents = {text for row in rows if WHOLE_NUMBER.fullmatch(text := row.cell(fields[Field.PARENT]))}
    for column in work.columns.ignored if parents else ():
        cells = [cell for row in rows if (cell := row.cell(column))]
        if len(set(cells)) == len(cells) and 2 * len(parents.intersection(cells)) >= len(parents):
            return column
    return None
