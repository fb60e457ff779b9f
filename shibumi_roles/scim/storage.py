"""The storage that scim2-server reads and writes. Only what the directory made or adopted is in it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from scim2_models import (
    ForbiddenException,
    InvalidValueException,
    NotFoundException,
    PreconditionFailedException,
    Resource,
    ResourceType,
    ResponseParameters,
    SearchRequest,
    UniquenessException,
)
from scim2_server.storage import ScimStorage, SearchPage

from shibumi_roles.scim import filters, groups, resources, schemas, users
from shibumi_roles.scim.models import LONGEST_IDENTIFIER, DirectoryGroup, DirectoryUser, Entry
from shibumi_roles.scim.patches import MemberChange
from workitems.built_once import built_once
from workitems.errors import Busy, Conflict, Forbidden, Refusal
from workitems.locks import writing
from workitems.text import quoted

# Built once, and with only what is read of an account: making a query takes longer than answering it.
USERS = (
    DirectoryUser.objects.filter(user__isnull=False)
    .select_related("user")
    .only(
        *(field.name for field in DirectoryUser._meta.fields),
        "user__email",
        "user__is_active",
        "user__is_guest",
        "user__is_superuser",
    )
)
GROUPS = DirectoryGroup.objects.select_related("group")


class DirectoryStorage(ScimStorage):
    """One for each request. With `locks`, an operation is a transaction, and what it reads stands still."""

    def __init__(self, *, locks: bool = True) -> None:
        self._locks = locks
        # The entries that the running operation has locked, by kind and id. None outside an operation.
        self._locked: dict[tuple[str | None, str], Entry] | None = None

    @contextmanager
    def operation(self) -> Iterator[None]:
        if not self._locks or self._locked is not None:
            yield
            return
        self._locked = {}
        try:
            with _refusals_translated(), writing():
                yield
        finally:
            self._locked = None

    def get(
        self,
        resource_type: ResourceType,
        resource_id: str,
        *,
        response_parameters: ResponseParameters[Any] | None = None,
    ) -> Resource[Any]:
        entry = self._entry(resource_type, resource_id)
        return resources.shown([entry], with_members=_shows_members(response_parameters))[0]

    def search(
        self, resource_types: list[ResourceType], search_request: SearchRequest[Any], *, position: Any = None
    ) -> SearchPage:
        """Oldest first, so an entry that is made meanwhile shifts no page. Users come before groups."""
        skipped = min(max(search_request.start_index or 1, 1) - 1, 2**31)
        room = schemas.MOST_ON_A_PAGE if search_request.count is None else max(search_request.count, 0)
        total, page = 0, list[Entry]()
        for kind in resource_types:
            entries = _entries(kind).order_by("created_at", "pk")
            if search_request.filter is not None:
                entries = filters.matching(entries, search_request.filter)
            start, wanted = max(skipped - total, 0), room - len(page)
            page += (found := list(entries[start : start + wanted]))
            total += len(found) if start == 0 and len(found) < wanted else entries.count()
        return SearchPage(total, resources.shown(page, with_members=_shows_members(search_request)))

    def create(self, resource_type: ResourceType, resource: Resource[Any]) -> Resource[Any]:
        _require_storable(resource)
        with self.operation():
            if isinstance(resource, schemas.User):
                return resources.shown([users.create(resource)])[0]
            assert isinstance(resource, schemas.Group)
            return resources.shown([groups.create(resource)])[0]

    def update(
        self,
        resource_type: ResourceType,
        resource: Resource[Any],
        *,
        expected_version: str | None = None,
        keeps_members: bool = False,
    ) -> Resource[Any]:
        """With `keeps_members`, a group's members are neither read nor changed."""
        _require_storable(resource)
        with self.operation():
            entry = self._entry(resource_type, resource.id or "", expected_version)
            if isinstance(entry, DirectoryUser) and isinstance(resource, schemas.User):
                users.update(entry, resource)
            elif isinstance(entry, DirectoryGroup) and isinstance(resource, schemas.Group):
                groups.update(entry, resource)
                if not keeps_members:
                    groups.change_members(entry, groups.members_of(resource))
            return resources.shown([entry], with_members=not keeps_members)[0]

    def change_members(self, resource_type: ResourceType, resource_id: str, change: MemberChange) -> None:
        with self.operation():
            entry = self._entry(resource_type, resource_id)
            assert isinstance(entry, DirectoryGroup)
            groups.change_members(entry, change)

    def delete(
        self, resource_type: ResourceType, resource_id: str, *, expected_version: str | None = None
    ) -> None:
        with self.operation():
            entry = self._entry(resource_type, resource_id, expected_version)
            if isinstance(entry, DirectoryUser):
                users.delete(entry)
            elif isinstance(entry, DirectoryGroup):
                groups.delete(entry)

    def _entry(self, kind: ResourceType, scim_id: str, expected_version: str | None = None) -> Entry:
        locked = {} if self._locked is None else self._locked
        if (kind.name, scim_id) not in locked:
            found: Sequence[Entry]
            if (pk := resources.as_uuid(scim_id)) is None:
                found = []
            elif self._locked is None:
                found = list(_entries(kind).filter(pk=pk))
            else:
                found = _lock_user(pk) if kind.name == "User" else _lock_group(pk)
            if not found:
                raise NotFoundException(detail=f"No {kind.name} has the id {quoted(scim_id)}.")
            locked[kind.name, scim_id] = found[0]
        entry = locked[kind.name, scim_id]
        if expected_version not in (None, resources.version_of(entry)):
            raise PreconditionFailedException
        return entry


def _entries(kind: ResourceType) -> QuerySet[Any]:
    return (USERS if kind.name == "User" else GROUPS).all()


@built_once
def _lock_user(pk: UUID) -> QuerySet[DirectoryUser]:
    return USERS.select_for_update(no_key=True, of=["self"]).filter(pk=pk)


@built_once
def _lock_group(pk: UUID) -> QuerySet[DirectoryGroup]:
    return GROUPS.select_for_update(no_key=True, of=["self"]).filter(pk=pk)


def _shows_members(wanted: ResponseParameters[Any] | None) -> bool:
    if wanted and wanted.attributes:
        return any("members" in path.lower() or path.model for path in wanted.attributes)
    excluded = (wanted and wanted.excluded_attributes) or []
    return not any(path.lower().rpartition(":")[2] == "members" for path in excluded)


def _require_storable(resource: Resource[Any]) -> None:
    if len(external_id := resource.external_id or "") > LONGEST_IDENTIFIER or "\0" in external_id:
        raise InvalidValueException(
            detail=f"An externalId takes at most {LONGEST_IDENTIFIER} characters, and no null character."
        )


@contextmanager
def _refusals_translated() -> Iterator[None]:
    try:
        yield
    except Busy:
        raise
    except Conflict as refusal:
        raise UniquenessException(detail=str(refusal)) from refusal
    except Forbidden as refusal:
        raise ForbiddenException(detail=str(refusal)) from refusal
    except Refusal as refusal:
        raise InvalidValueException(detail=str(refusal)) from refusal
