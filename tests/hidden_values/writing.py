"""Attempts to write values. Each check yields (where, what came of it, what should have)."""

from dataclasses import replace

from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch
from tests.factories import by
from tests.hidden_values.generating import CHILDREN, CONDITIONS, MARKS, Item
from tests.hidden_values.model import Viewpoint
from tests.hidden_values.reading import rolled_back
from tests.shibumi_roles.api.calling import Caller, code_of
from workitems.errors import Problems

UPDATE = "mutation($items: [UpdateWorkItemFields!]!) { updateWorkItems(items: $items) { id } }"


def hidden_writes(site, view):
    """Every hidden attribute at once, with values that would open the tabs that hide them."""
    hidden = {(item, name) for item, name in view.hidden if view.can_edit(item)}
    edits = [
        site.edit(item, {name: _opening(site, name) for name in item.values if (item, name) in hidden})
        for item in view.items
    ]
    yield "refused", _refused(site, view, edits=edits), hidden
    for item, name in _in_order(hidden)[:1]:
        # Were the right value taken as "no change", guessing would reveal it.
        yield (item, name), _update(site, view, [(item, name, item.values[name])]), ("FORBIDDEN", set())


def new_items(site, view):
    """A new item takes only the values that its creator will see on it. None of these opens a tab."""
    values = {"Phase": "shut", "Note": "new", "Cost": "1", "Grade": site.case.grades[0]}
    drafts, hidden = [], set()
    for parent in filter(view.can_edit, view.items):
        for template in sorted({"Project", "Task"}.intersection(CHILDREN[parent.template])):
            new = Item(f"New under {parent.name}", template, parent, values)
            after = Viewpoint(replace(site.case, items=[*site.case.items, new]), view.person)
            drafts.append(site.draft(new))
            hidden |= {(item, name) for item, name in after.hidden if item is new}
    yield "refused", _refused(site, view, drafts=drafts), hidden


def visible_writes(site, view):
    """None of these values opens or shuts a tab."""
    new = {"Phase": "{} again", "Note": "{} again", "Cost": "{}.5", "Grade": site.case.grades[0]}
    writes = [
        (item, name, value)
        for item, name in _in_order(view.visible)
        if view.can_edit(item) and (value := new[name].format(item.values[name])) != item.values[name]
    ]
    if writes:
        yield "all", _update(site, view, writes), (None, {(item, name) for item, name, _ in writes})


def writes_through_a_condition(site, view):
    """A visible attribute may open a tab for the same action to fill, but only if it is left open."""
    for item, switch in _in_order(view.visible):
        if not view.can_edit(item) or switch not in (condition["attribute"] for condition in CONDITIONS):
            continue
        before = item.values[switch]
        item.values[switch] = _opening(site, switch)
        opened = Viewpoint(site.case, view.person).visible - view.visible
        item.values[switch] = before
        for other, name in _in_order(opened)[:2]:
            value, where = _opening(site, name), (item, switch, other, name)
            if not view.can_edit(other) or value == other.values[name]:
                continue
            writes = [(item, switch, _opening(site, switch)), (other, name, value)]
            if other is item:
                yield where, _update(site, view, writes), (None, {(item, switch), (item, name)})
            shut_again = [*writes, (item, switch, before)]
            yield (*where, "shut again"), _update(site, view, shut_again), ("FORBIDDEN", set())


def _refused(site, view, **batch):
    """The (item, attribute) of each problem that saving the batch reports."""
    with rolled_back():
        try:
            saving.save(Batch(site.app.pk, **batch), actor=by(site.users[view.person]))
        except Problems as refusal:
            return {(problem.row, problem.field.removesuffix("__c")) for problem in refusal.problems}
    return set()


def _update(site, view, writes):
    """The API's error code, and the values that changed. Writing an attribute again starts a new entry."""
    entries = []
    for item, name, value in writes:
        entry = {"app": "Portfolio__app", **site.reference(item), "attributes": []}
        change = {"attribute": f"{name}__c", "value": value}
        repeats = entries and any(one["attribute"] == f"{name}__c" for one in entries[-1]["attributes"])
        if not entries or entries[-1]["id"] != entry["id"] or repeats:
            entries.append(entry)
        entries[-1]["attributes"].append(change)
    with rolled_back():
        code = code_of(Caller(site.users[view.person]).ask(UPDATE, items=entries))
        stored = {item: site.stored(site.rows[item].pk) for item, _, _ in writes}
    return code, {
        (item, name) for item in stored for name in item.values if stored[item].get(name) != item.values[name]
    }


def _opening(site, name):
    """A value that meets any condition on the attribute."""
    return {"Phase": "open", "Note": "new", "Cost": str(MARKS.stop), "Grade": site.case.grades[0]}[name]


def _in_order(pairs):
    return sorted(pairs, key=lambda pair: (pair[0].name, pair[1]))
