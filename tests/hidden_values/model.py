"""Who sees which value, worked out the slow and obvious way from a generated case alone."""

from tests.hidden_values.generating import EDITING_ROLES, GROUPS, TYPES

FIGURES = ("count", "chart")


def holds(condition, item):
    value = item.values[condition["attribute"]]
    if condition["test"] == "above":
        return int(value) > int(condition["value"])
    return condition["value"] in value


def attributes_in(section):
    named = [section[key] for key in ("group_by", "total") if key in section]
    return section.get("fields", []) + section.get("columns", []) + named


def is_about(section, template):
    """A table has rows of every type below it, and its columns show their namesakes too."""
    if section["kind"] == "table" and "when" not in section:
        return template != "Program"
    return section.get("template") == template


def deciding_sections(case, template, name):
    """Each with its tab: the template's own forms, or else columns and figures, or else create forms."""
    forms, columns, create_forms = [], [], []
    for home, tabs in case.tabs.items():
        for tab, section in ((one, section) for one in tabs for section in one["sections"]):
            if name not in attributes_in(section):
                continue
            if section["kind"] == "form" and home == template:
                forms.append((home, tab, section))
            elif is_about(section, template):
                (create_forms if section["kind"] == "create_form" else columns).append((home, tab, section))
    return forms or columns or create_forms


class Viewpoint:
    """What one person should see. A value is named by a pair: (item, attribute)."""

    def __init__(self, case, person):
        self.case, self.person = case, person
        self.items = [item for item in case.items if person == "root" or self.roles(item)]
        every = self.visible = {(item, name) for item in self.items for name in TYPES}
        # Hiding one value can take its item out of a section, and so hide another.
        while unseen := {pair for pair in self.visible if not self._sees(*pair)}:
            self.visible = self.visible - unseen
        self.hidden = every - self.visible

    def roles(self, item, here_only=False):
        places = [item] if here_only else [item, *item.ancestors]
        sources = [self.person, *(group for group, members in GROUPS.items() if self.person in members)]
        return {role for who, role, place in self.case.holders if who in sources and place in places}

    def can_edit(self, item):
        return self.person == "root" or bool(self.roles(item) & EDITING_ROLES)

    def has_role_for(self, item, tab):
        return "visible_to" not in tab or bool(self.roles(item, tab["held_here_only"]) & {*tab["visible_to"]})

    def sees_tab(self, item, tab):
        return self.has_role_for(item, tab) and ("when" not in tab or holds(tab["when"], item))

    def sections(self):
        """Every section that the person can open, with the item that it stands on."""
        for item in self.items:
            for tab in self.case.tabs[item.template]:
                if self.sees_tab(item, tab):
                    yield from ((item, section) for section in tab["sections"])

    def taken_in(self, home, section):
        """The items that a section on `home` looks at. A dashboard looks at its parent and all below."""
        kind = section["kind"]
        if kind == "form":
            return [home]
        items = [item for item in self.items if is_about(section, item.template)]
        if home.template == "Board":
            return [item for item in items if item.is_within(home.parent)]
        if kind in ("list", "create_form"):
            return [item for item in items if item.parent is home]
        return [item for item in items if item.is_within(home) and (item is not home or kind in FIGURES)]

    def shown(self, home, section):
        """Those among them that it shows. A figure leaves out an item if it needs a hidden value of it."""
        needed = attributes_in(section) if section["kind"] in FIGURES else []
        items = self.meeting(section, section.get("when"), self.taken_in(home, section))
        return [item for item in items if all((item, name) in self.visible for name in needed)]

    def meeting(self, section, condition, items):
        """A hidden value meets no condition."""
        if condition is None:
            return items
        items = [item for item in items if item.template == section["template"]]
        return [
            one for one in items if (one, condition["attribute"]) in self.visible and holds(condition, one)
        ]

    def _sees(self, item, name):
        deciding = deciding_sections(self.case, item.template, name)
        places = [
            (home, tab, section)
            for template, tab, section in deciding
            for home in self.items
            if home.template == template
        ]
        if self.case.tabs[item.template]:
            return not deciding or any(
                self.sees_tab(home, tab) and item in self.shown(home, section)
                for home, tab, section in places
            )
        # A template without tabs shows its attributes on a default form, which only roles close.
        return (
            not deciding
            or any("visible_to" not in tab for _, tab, _ in deciding)
            or any(
                self.has_role_for(home, tab) and item in self.taken_in(home, one) for home, tab, one in places
            )
        )
