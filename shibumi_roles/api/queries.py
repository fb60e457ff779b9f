import strawberry
from django.db.models import Q

from participants.groups.membership import visible_groups
from shibumi_roles.api import references
from shibumi_roles.api.cohorts import Cohort
from shibumi_roles.api.connections import Connection, connection, size
from shibumi_roles.api.context import Info
from shibumi_roles.api.cost import DEFAULT_PAGE
from shibumi_roles.api.fields import described
from shibumi_roles.api.groups import Group, find_group, group_page
from shibumi_roles.api.items import WorkItem
from shibumi_roles.api.paging import Slice, key_of
from shibumi_roles.api.people import Role, User
from workitems.schema import Schema
from workitems.search import Search


@strawberry.input
class WorkItemReference:
    type: str
    id: strawberry.ID


@strawberry.type
class Template:
    name: str
    api_name: str
    roles: list[Role]


@strawberry.type
class App:
    name: str
    api_name: str
    schema: strawberry.Private[Schema]

    @strawberry.field
    def templates(self) -> list[Template]:
        schema = self.schema
        return [
            Template(
                name=one.name,
                api_name=one.api_name,
                roles=[Role.of(schema, pk, r) for r in schema.roles_on(pk)],
            )
            for pk, one in schema.templates.items()
        ]

    @described("Null if it is hidden or absent.")
    def work_item(self, info: Info, type: str, id: strawberry.ID) -> WorkItem | None:
        return self._look_up(info, [WorkItemReference(type=type, id=id)])[0]

    @strawberry.field
    def work_items(self, info: Info, items: list[WorkItemReference]) -> list[WorkItem | None]:
        return self._look_up(info, items)

    @described("Readable items by words of their name or by id; without text, all of them.")
    def search(
        self,
        info: Info,
        text: str | None = None,
        type: str | None = None,
        first: int | None = DEFAULT_PAGE,
        after: str | None = None,
    ) -> Connection[WorkItem]:
        user, app_id, most = info.context.user, self.schema.app.pk, size(first)
        of_type = None if type is None else Q(template=self.schema.template_named(type))
        search = Search(user, text or "", app_id=app_id, where=of_type)
        found = search.first(most + 1, key_of(after))
        cohort = Cohort(user, found[:most], {app_id: self.schema})
        page = Slice({item.pk: [item] for item in found[:most]}, len(found) > most, search.count)
        return connection(page, lambda key, _: WorkItem.of(cohort, key))

    def _look_up(self, info: Info, wanted: list[WorkItemReference]) -> list[WorkItem | None]:
        user = info.context.user
        found = references.items_at(user, [(self.api_name, one.type, one.id) for one in wanted])
        cohort = Cohort(user, filter(None, found), {self.schema.app.pk: self.schema})
        return [WorkItem.of(cohort, item.pk) if item else None for item in found]


@strawberry.type
class Query:
    @strawberry.field
    def me(self, info: Info) -> User:
        return User.of(info.context.user.email, info.context.user.name)

    @described("Null unless the caller holds a role in it or is its admin.")
    def app(self, info: Info, api_name: str) -> App | None:
        schema = references.app_named(info.context.user, api_name)
        return App(name=schema.app.name, api_name=schema.app.api_name, schema=schema) if schema else None

    @described("Null if it is absent, or hidden from the caller.")
    def group(self, info: Info, name: str) -> Group | None:
        group = find_group(info.context.user, name)
        return Group.of(group) if group else None

    @described("Those that the caller can see.")
    def groups(
        self, info: Info, first: int | None = DEFAULT_PAGE, after: str | None = None
    ) -> Connection[Group]:
        return group_page(visible_groups(info.context.user), first, after)
