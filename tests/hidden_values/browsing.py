"""What really rendered tabs show. Each check yields (where, what it revealed, what it should have)."""

import re

from tests.hidden_values.generating import LISTINGS, MARKS, TYPES
from tests.hidden_values.model import FIGURES, attributes_in
from tests.pages import Visitor

# A filter lists every choice, whoever has it. Figures are checked by their amounts.
NOT_AN_ITEMS_VALUE = re.compile(r'<option.*?</option>|<section class="figure.*?</section>', re.DOTALL)


def tabs(site, view):
    visitor = Visitor(site.users[view.person])
    for item in view.items:
        for tab, layout in site.tabs(item):
            page, where = visitor.get("tab", site.rows[item], layout.key), (item, tab["name"])
            yield where, page.status_code, 200 if view.sees_tab(item, tab) else 404
            if page.status_code == 200:
                found = site.values_in(NOT_AN_ITEMS_VALUE.sub("", page.text))
                due = view.visible & {
                    (shown, name)
                    for section in tab["sections"]
                    if section["kind"] in ("form", *LISTINGS)
                    for shown in view.shown(item, section)
                    for name in attributes_in(section)
                }
                # The product may add a list of children, with values that are visible anyway.
                yield where, found, due | (found & view.visible)


def sorting(site, view):
    """A hidden value sorts as an empty one: last, and in the order of creation."""
    for where, section, items, rows in _listings(site, view):
        name = section["columns"][0]
        seen = [item for item in items if (item, name) in view.visible]
        due = sorted(seen, key=lambda item: item.values[name]) + [one for one in items if one not in seen]
        yield (*where, name), rows({"sort": f"{name}__c"}), due


def filters(site, view):
    """A hidden value matches nothing. A filter that is not offered to the person is ignored."""
    for where, section, items, rows in _listings(site, view):
        name, saved = section["columns"][-1], section["filters"][0]
        grade = items[-1].values["Grade"]
        state = {
            "text": {f"{name}__c": "7"},
            "number": {f"{name}__c-from": MARKS.start},
            "choice": {f"{name}__c": grade},
        }[TYPES[name]]
        matching = [item for item in items if name != "Grade" or item.values[name] == grade]
        own = [item for item in items if item.template == section["template"]]
        for query, attribute, tested, due in [
            (state, name, items, [item for item in matching if (item, name) in view.visible]),
            (
                {"saved": saved["name"]},
                saved["when"]["attribute"],
                own,
                view.meeting(section, saved["when"], items),
            ),
        ]:
            found = rows(query)
            may_be_ignored = view.visible.isdisjoint((item, attribute) for item in tested)
            yield (*where, query), found, items if may_be_ignored and found == items else due


def totals(site, view):
    for where, section, content in _sections(site, view, *FIGURES):
        items = view.shown(where[0], section)
        amounts = {one.values["Grade"]: int(one.values["Cost"]) if "total" in section else 1 for one in items}
        drawn = content({})
        if section["kind"] == "count":
            yield where, drawn.amount if drawn else 0, sum(amounts.values())
        else:
            yield where, {bar.label: bar.amount for bar in drawn or () if bar.amount}, amounts


def _listings(site, view):
    by_name = {item.name: item for item in site.case.items}
    for where, section, content in _sections(site, view, *LISTINGS):

        def rows(state, content=content):
            # Every name matches. Filtering by it turns a table's outline into a flat list.
            return [by_name[row.item.name] for row in content(state | {"name": "Item"}).rows]

        if items := view.shown(where[0], section):
            yield where, section, items, rows


def _sections(site, view, *kinds):
    """Each open section of these kinds, with a function that draws it for a sort order or a filter."""
    visitor = Visitor(site.users[view.person])
    for item in view.items:
        for tab, layout in site.tabs(item):
            for section, key in zip(tab["sections"], (one.key for one in layout.sections), strict=True):

                def content(state, row=site.rows[item], key=key):
                    page = visitor.get("section", row, key, **{f"{key}.{k}": v for k, v in state.items()})
                    assert page.status_code == 200
                    return page.context["content"] if page.content else None

                if section["kind"] in kinds and view.sees_tab(item, tab):
                    yield (item, tab["name"], section["kind"]), section, content
