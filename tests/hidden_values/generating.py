"""Random apps, trees and holders, as plain data. Nothing here knows the product's code."""

from dataclasses import dataclass, field

# What may stand under what. A Board is a dashboard.
CHILDREN = {
    "Program": ["Project", "Task", "Board"],
    "Project": ["Project", "Task", "Board"],
    "Task": [],
    "Board": [],
}
# Every template has all of these, so each attribute has namesakes.
TYPES = {"Phase": "text", "Note": "text", "Cost": "number", "Grade": "choice"}
CUSTOM_ROLES = {"Finance": "edit", "Auditor": "view"}
ROLES = ["owner", "collaborator", "viewer", *CUSTOM_ROLES]
EDITING_ROLES = {"owner", "collaborator", "Finance"}
LISTINGS = ["list", "view", "table"]
HOLDERS = ["ann", "bob", "cat", "guest", "root"]
# Dee holds roles only through groups, and Bob in both ways. What the empty group holds is nobody's.
GROUPS = {"Crew": ["dee"], "Panel": ["dee", "bob"], "Empty": []}
PEOPLE = [*HOLDERS, "dee"]
# Every planted value holds a number of its own from this range, by which it is found on any page.
MARKS = range(7_000_000, 8_000_000)
MIDDLE = 7_500_000
CONDITIONS = [
    {"attribute": "Phase", "test": "contains", "value": "open"},
    {"attribute": "Cost", "test": "above", "value": str(MIDDLE)},
]


@dataclass(eq=False)
class Item:
    name: str
    template: str
    parent: "Item | None"
    values: dict = field(default_factory=dict)

    def __repr__(self):
        return f"{self.name} ({self.template})"

    @property
    def ancestors(self):
        return [self.parent, *self.parent.ancestors] if self.parent else []

    def is_within(self, top):
        return self is top or top in self.ancestors


@dataclass
class Case:
    """`tabs` has each template's tabs as in an app file, and `holders` (person or group, role, item)."""

    tabs: dict
    items: list
    holders: list
    grades: list


def generate(random):
    items = _tree(random)
    marks = iter(random.sample(MARKS, len(items) * len(TYPES)))
    for item in items:
        item.values = {
            "Phase": f"{random.choice(['open', 'shut'])} {next(marks)}",
            "Note": f"note {next(marks)}",
            "Cost": str(next(marks)),
            "Grade": f"grade {next(marks)}",
        }
    tabs = {template: _tabs(random, template) for template in CHILDREN}
    holders = [("ann", random.choice(["owner", "collaborator"]), items[0])]
    for holder in [*HOLDERS, *GROUPS]:
        for role in random.sample(ROLES, random.randint(1, 3) if holder in HOLDERS else 1):
            holders.append((holder, role, random.choice(items[:3] + items)))
    return Case(tabs, items, list(dict.fromkeys(holders)), sorted(item.values["Grade"] for item in items))


def app_file(case):
    attributes = [
        {"name": name, "type": kind} | ({"choices": case.grades} if kind == "choice" else {})
        for name, kind in TYPES.items()
    ]
    templates = [
        {
            "name": template,
            "kind": "dashboard" if template == "Board" else "item",
            "top_level": template == "Program",
            "children": children,
            "roles": [{"role": role} for role in CUSTOM_ROLES],
            "attributes": attributes,
            "tabs": case.tabs[template],
        }
        for template, children in CHILDREN.items()
    ]
    roles = [{"name": name, "level": level} for name, level in CUSTOM_ROLES.items()]
    return {"name": "Portfolio", "roles": roles, "templates": templates}


def _tree(random):
    items = [Item("Item 0", "Program", None)]
    for template in ["Project", "Project", "Task", "Board", *random.choices(CHILDREN["Program"], k=3)]:
        parent = random.choice([item for item in items if template in CHILDREN[item.template]])
        items.append(Item(f"Item {len(items)}", template, parent))
    return items


def _tabs(random, template):
    if template == "Task" and random.random() < 0.3:
        return []
    tabs = []
    for number in range(random.randint(1, 3 if template == "Program" else 2)):
        tab = {"name": f"Tab {number}"}
        if random.random() < 0.65:
            tab["visible_to"] = random.sample(ROLES, random.randint(1, 2))
            tab["held_here_only"] = random.random() < 0.3
        if random.random() < 0.4:
            tab["when"] = random.choice(CONDITIONS)
        tabs.append(tab | {"sections": [_section(random, template) for _ in range(random.randint(1, 2))]})
    return tabs


def _section(random, home):
    kinds = {"Task": ["form"], "Board": ["form", "view", "count", "chart"]}
    kind = random.choice(kinds.get(home, ["form", "form", "create_form", *LISTINGS, "count", "chart"]))
    attributes = random.sample(list(TYPES), random.randint(1, 2))
    if kind == "form":
        return {"kind": kind, "fields": attributes}
    section = {"kind": kind, "template": random.choice(["Project", "Project", "Task"])}
    if kind == "create_form":
        return section | {"fields": attributes}
    if random.random() < 0.2:
        section["when"] = random.choice(CONDITIONS)
    if kind == "count":
        return section | {"total": "Cost"}
    if kind == "chart":
        return section | {"group_by": "Grade"} | random.choice([{}, {"total": "Cost"}])
    return section | {"columns": attributes, "filters": [{"name": "Some", "when": random.choice(CONDITIONS)}]}
