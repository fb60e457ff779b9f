"""scim2-server's handling of a request, with a path of our own for changes to a group's members."""

import json
from typing import Any, Union

from django.http import HttpRequest
from scim2_models import (
    Context,
    ListResponse,
    PatchOp,
    Resource,
    ResourceType,
    ResponseParameters,
    SCIMException,
    SearchRequest,
)
from scim2_server.conditions import Conditions
from scim2_server.handler import ScimHandler
from scim2_server.requests import ScimRequest
from scim2_server.responses import ScimResponse
from scim2_server.routing import Operation
from scim2_server.service import ScimService
from scim2_server.utils import parametrize

from shibumi_roles.scim import patches, resources, schemas
from shibumi_roles.scim.storage import DirectoryStorage

WRITES = {Operation.create, Operation.replace, Operation.patch, Operation.delete}
# Pydantic keeps such classes only while something refers to them. The library would build them again after
# each garbage collection, which takes ten times as long as the rest of a request.
KEPT_CLASSES = [
    *(
        parametrize(message, model)
        for message in (PatchOp, SearchRequest, ResponseParameters)
        for model in (schemas.User, schemas.Group)
    ),
    parametrize(ListResponse, Union[schemas.User, schemas.Group]),  # noqa: UP007
]


def answer(request: HttpRequest, path: str, body: bytes) -> ScimResponse:
    asked = ScimRequest(
        request.method or "", resources.base_url(), path, request.GET.dict(), request.headers, body
    )
    try:
        storage = DirectoryStorage(locks=SERVICE.match(asked).operation in WRITES)
        return Handler(SERVICE, storage).handle(asked)
    except SCIMException as error:
        return SERVICE.error_response(error)


class Service(ScimService):
    def publish(self, base_url: str, resource: Resource[Any]) -> Resource[Any]:
        """The library would copy the resource and rewrite each member's address, which is whole already."""
        assert resource.meta
        location = self.resource_location(base_url, self.get_resource_type_of(resource), str(resource.id))
        meta = resource.meta.model_copy(update={"location": location, "version": None})
        return resource.model_copy(update={"meta": meta})

    def apply_replacement(
        self, current: Resource[Any], replacement: Resource[Any], conditions: Conditions
    ) -> Resource[Any]:
        """The storage finds out what differs, and far sooner than the library does for a large group."""
        self.check_preconditions(current, "PUT", conditions)
        replacement.id = current.id
        if isinstance(replacement, schemas.User) and isinstance(current, schemas.User):
            replacement.active = current.active if replacement.active is None else replacement.active
        return replacement


SERVICE = Service(schemas.PROVIDER)


class Handler(ScimHandler):
    storage: DirectoryStorage

    def patch(self, request: ScimRequest) -> ScimResponse:
        """The library would read and validate a whole group in order to change one member."""
        service = self.service
        with service.provider:
            target = service.route(request, Operation.patch)
            kind, resource_id = service.resource_type_at(target.endpoint or ""), target.resource_id or ""
            wanted = service.read_response_parameters(kind, request.query)
            operations = patches.read(service.decode_body(request.body, request.header("Content-Type")))
            members, others = (
                patches.split_members(operations) if kind.name == "Group" else (None, operations)
            )
            with self.storage.operation():
                current = self.storage.get(kind, resource_id, response_parameters=WITHOUT_MEMBERS)
                service.check_preconditions(current, "PATCH", service.read_conditions(request))
                if others and self._apply(kind, current, others):
                    current = self.storage.update(kind, current, keeps_members=True)
                if members is None:
                    published = service.publish(request.base_url, current)
                    return service.resource_response(published, Context.RESOURCE_REPLACEMENT_RESPONSE, wanted)
                self.storage.change_members(kind, resource_id, members)
                if wanted.attributes or wanted.excluded_attributes:
                    current = self.storage.get(kind, resource_id, response_parameters=wanted)
            return service.patch_response(request.base_url, current, wanted)

    def _apply(self, kind: ResourceType, resource: Resource[Any], operations: list[patches.Step]) -> bool:
        body = json.dumps({"schemas": [patches.SCHEMA], "Operations": operations}).encode()
        return self.service.read_patch(kind, body, None).patch(resource)


WITHOUT_MEMBERS = ResponseParameters[schemas.Group].model_validate({"excludedAttributes": "members"})
