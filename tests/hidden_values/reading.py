"""The ways to read values in bulk. Each yields (where, what it revealed, what it should have)."""

import json
from contextlib import contextmanager

from django.db import transaction

from tests.hidden_values.generating import CHILDREN, TYPES
from tests.pages import Visitor
from tests.shibumi_roles.api.calling import APP, Caller
from workitems import tree

COPY = f"""mutation($item: WorkItemReference!, $parent: WorkItemReference) {{
  copyWorkItem({APP}, item: $item, parent: $parent) {{ id }}
}}"""


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def api(site, view):
    fields = " ".join(f'{name}: attribute(apiName: "{name}__c")' for name in TYPES)
    reply = Caller(site.users[view.person]).app(f"search {{ nodes {{ {fields} }} }}")
    yield "search", site.values_in(json.dumps(reply)), view.visible


def export(site, view):
    visitor = Visitor(site.users[view.person])
    for top in _highest(view):
        text = visitor.get("export", site.rows[top]).getvalue().decode()
        yield top, site.values_in(text), _within(view, top)


def history(site, view):
    visitor = Visitor(site.users[view.person])
    for top in _highest(view):
        text = visitor.get("history", site.rows[top], below="on").text
        yield top, site.values_in(text), set() if view.person == "guest" else _within(view, top)


def copies(site, view):
    """The copier owns the copy and may give themselves roles on it, so all that it stores counts."""
    caller = Caller(site.users[view.person])
    editable = [item for item in view.items if view.can_edit(item)]
    moves = [(item, to) for item in editable for to in editable if item.template in CHILDREN[to.template]]
    for item, parent in moves[:1] + moves[1:][-1:]:
        with rolled_back():
            made = caller.data(COPY, item=site.reference(item), parent=site.reference(parent))["copyWorkItem"]
            stored = [site.stored(pk) for pk in tree.subtree_ids(int(made["id"]))]
        yield (item, "to", parent), site.values_in(json.dumps(stored)), _within(view, item)


def _highest(view):
    return [item for item in view.items if item.parent not in view.items]


def _within(view, top):
    return {(item, name) for item, name in view.visible if item.is_within(top)}
