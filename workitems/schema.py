"""One app's whole configuration, read once for each revision and then shared, read-only."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from typing import TypeVar
from uuid import UUID

from workitems import titles
from workitems.attribute_gates import AttributeGates
from workitems.conditions import Condition
from workitems.errors import Invalid
from workitems.models import (
    App,
    Attribute,
    BusinessRule,
    Column,
    Conditional,
    EnabledRole,
    Operator,
    Role,
    RuleAction,
    SavedFilter,
    Section,
    SectionKind,
    Tab,
    Template,
    TemplateContent,
    TemplateKind,
    WorkItem,
)
from workitems.models.naming import Named
from workitems.rights import Right
from workitems.tabs import Field as Field
from workitems.tabs import Gate as Gate
from workitems.tabs import Host as Host
from workitems.tabs import SectionLayout as SectionLayout
from workitems.tabs import TabLayout as TabLayout
from workitems.text import name_key, quoted

T = TypeVar("T")
K = TypeVar("K")
N = TypeVar("N", bound=Named)


def grouped(rows: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups


def find(options: Iterable[N], name: str) -> N | None:
    """Match by API name, else by name, ignoring case; failing that, ignoring spaces and underscores too."""
    options = list(options)
    spellings: list[Callable[[N], str]] = [
        lambda option: option.api_name,
        lambda option: option.name,
        lambda option: option.api_name.removesuffix(option.suffix),
        lambda option: option.api_name.removesuffix(option.suffix) + option.suffix,
    ]
    # The strict passes come first: without its underscores, Approve__r reads as Approver.
    for form in (str, str.casefold, name_key):
        key = form(name.strip())
        for spelling in spellings:
            for option in options:
                if form(spelling(option)) == key:
                    return option
    return None


class Schema:
    def __init__(self, app_id: int) -> None:
        self.app = App.objects.get(pk=app_id)
        self.roles = {role.pk: role for role in Role.objects.filter(app=app_id)}
        self.templates = {template.pk: template for template in Template.objects.filter(app=app_id)}
        mine = {"template__app": app_id}
        self.attributes = {attribute.pk: attribute for attribute in Attribute.objects.filter(**mine)}
        self._attributes = grouped(self.attributes.values(), lambda row: row.template_id)
        self._enabled = grouped(EnabledRole.objects.filter(**mine), lambda row: row.template_id)
        self._contents = grouped(TemplateContent.objects.filter(**mine), lambda row: row.template_id)
        self._rules = grouped(BusinessRule.objects.filter(**mine, enabled=True), lambda row: row.template_id)
        self._actions = grouped(RuleAction.objects.filter(rule__template__app=app_id), lambda a: a.rule_id)
        self._nesting = set(Template.objects.filter(app=app_id).values_list("pk", "children"))
        self._rights = {
            (row.template_id, row.role_id): Right.of_role(self.roles[row.role_id].level, row.manages_roles)
            for rows in self._enabled.values()
            for row in rows
        }
        self._tabs = self._read_tabs()
        tabs = {self.templates[pk]: some for pk, some in self._tabs.items()}
        # By attribute id, what it takes to see a value. An attribute that is never hidden has no entry.
        self.gates = AttributeGates(tabs, self.attributes.values(), self._nesting).by_attribute_id()
        self.hosts = {gate.host for gates in self.gates.values() for gate in gates if gate.host}
        self.owner, self.admin = self.role_named("owner"), self.role_named("admin")

    def template_of(self, item: WorkItem) -> Template:
        return self.templates[item.template_id]

    def template_named(self, name: str) -> Template:
        if template := find(self.templates.values(), name):
            return template
        raise Invalid(f"{self.app.name} has no type {quoted(name)}.")

    def role_named(self, name: str) -> Role:
        if role := find(self.roles.values(), name):
            return role
        raise Invalid(f"{self.app.name} has no role {quoted(name)}.")

    def roles_on(self, template_id: int) -> list[Role]:
        """The roles enabled on a template, in its order."""
        return [self.roles[row.role_id] for row in self._enabled.get(template_id, ())]

    def right_of(self, template_id: int, role_id: int) -> Right:
        """What holding the role on such an item gives. NONE where it is not enabled."""
        return self._rights.get((template_id, role_id), Right.NONE)

    def require_enabled(self, template_id: int, role: Role) -> None:
        if not self.right_of(template_id, role.pk):
            raise Invalid(f"The role {role.name} is not enabled on {self.templates[template_id].plural}.")

    def attributes_of(self, template_id: int) -> list[Attribute]:
        return self._attributes.get(template_id, [])

    def fits_under(self, parent_template_id: int | None, template: Template) -> bool:
        if parent_template_id is None:
            return template.top_level
        return (parent_template_id, template.pk) in self._nesting

    def allowed_under(self, parent_template_id: int | None) -> list[Template]:
        return [t for t in self.templates.values() if self.fits_under(parent_template_id, t)]

    def contents_of(self, template_id: int) -> list[TemplateContent]:
        return self._contents.get(template_id, [])

    def rules_of(self, template_id: int) -> list[BusinessRule]:
        """Those that are switched on."""
        return self._rules.get(template_id, [])

    def actions_of(self, rule: BusinessRule) -> list[RuleAction]:
        return self._actions.get(rule.pk, [])

    def tabs_of(self, template_id: int) -> list[TabLayout]:
        """The configured tabs, or one that shows the attributes and lists the children."""
        return self._tabs.get(template_id) or [self._default_tabs[template_id]]

    @cached_property
    def tab_role_ids(self) -> frozenset[int]:
        """The roles to whose holders some tab is limited."""
        return frozenset(pk for tabs in self._tabs.values() for tab in tabs for pk in tab.gate.role_ids)

    def condition_of(self, row: Conditional) -> Condition | None:
        if row.condition_attribute_id is None:
            return None
        attribute = self.attributes[row.condition_attribute_id]
        return Condition(attribute, Operator(row.condition_operator), row.condition_value)

    def default_lists(self, template_id: int) -> list[SectionLayout]:
        return [
            SectionLayout(
                f"list-{child.pk}",
                SectionKind.LIST,
                child.plural,
                child,
                (*[a for a in self.attributes_of(child.pk) if a.type != "text"][:4], self.owner),
            )
            for child in self.allowed_under(template_id)
        ]

    @cached_property
    def _default_tabs(self) -> dict[int, TabLayout]:
        return {pk: self._default_tab(template) for pk, template in self.templates.items()}

    def _default_tab(self, template: Template) -> TabLayout:
        sections = []
        if attributes := self.attributes_of(template.pk):
            sections.append(SectionLayout("details", SectionKind.FORM, "Details", None, tuple(attributes)))
        if template.kind != TemplateKind.ITEM:
            counted = [t for t in self.templates.values() if t.kind == TemplateKind.ITEM and not t.top_level]
            sections += [SectionLayout(f"count-{t.pk}", SectionKind.COUNT, t.plural, t) for t in counted]
        return TabLayout("summary", "Summary", Gate(), (*sections, *self.default_lists(template.pk)))

    def _read_tabs(self) -> dict[int, list[TabLayout]]:
        sections = Section.objects.filter(tab__template__app=self.app).prefetch_related("columns", "filters")
        by_tab = grouped(sections, lambda section: section.tab_id)
        tabs = defaultdict(list)
        for tab in Tab.objects.filter(template__app=self.app).prefetch_related("visible_to"):
            roles = frozenset(role.pk for role in tab.visible_to.all())
            gate = Gate(roles, tab.held_here_only, self.condition_of(tab))
            layouts = tuple(self._section_layout(section) for section in by_tab[tab.pk])
            tabs[tab.template_id].append(TabLayout(str(tab.pk), tab.name, gate, layouts))
        return tabs

    def _section_layout(self, section: Section) -> SectionLayout:
        kind, template = SectionKind(section.kind), self.templates.get(section.template_id or 0)
        condition = self.condition_of(section)
        group_by, total = (self.attributes.get(pk or 0) for pk in (section.group_by_id, section.total_id))
        # Whatever a table's own template, its condition lets only one type through.
        shown = self.templates[condition.attribute.template_id] if condition else template
        full_title = titles.full(kind, shown, condition, group_by, total)
        # A figure is left out for those who cannot see what it rests on. A list is not.
        is_figure = kind in (SectionKind.COUNT, SectionKind.CHART)
        return SectionLayout(
            key=str(section.pk),
            kind=kind,
            title=section.title or (full_title if is_figure else titles.plain(kind, template)),
            template=template,
            fields=tuple(map(self._field, section.columns.all())),
            filters=tuple(self._filters(section.filters.all())),
            condition=condition,
            group_by=group_by,
            total=total,
            filtered_title=full_title if condition and not is_figure and not section.title else "",
        )

    def _field(self, column: Column) -> Field:
        return (
            self.attributes[column.attribute_id] if column.attribute_id else self.roles[column.role_id or 0]
        )

    def _filters(self, filters: Iterable[SavedFilter]) -> list[tuple[str, Condition]]:
        return [(saved.name, condition) for saved in filters if (condition := self.condition_of(saved))]


def schema_of(app: App) -> Schema:
    return _schema(app.pk, app.revision)


@lru_cache(maxsize=256)
def _schema(app_id: int, revision: UUID) -> Schema:
    while True:
        # Reading takes several queries, and a configuration change may commit between two of them.
        try:
            schema = Schema(app_id)
        except KeyError:
            if App.objects.filter(pk=app_id, revision=revision).exists():
                raise
        else:
            if App.objects.filter(pk=app_id, revision=revision).exists():
                return schema
        revision = App.objects.get(pk=app_id).revision
