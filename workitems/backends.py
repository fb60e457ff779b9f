from typing import Any

from asgiref.sync import sync_to_async
from django.contrib.auth.backends import BaseBackend
from guardian.backends import ObjectPermissionBackend

from workitems.access import access_to, configurable_apps
from workitems.models import App, WorkItem
from workitems.rights import PERMISSIONS

ON_ITEMS = {f"workitems.{need.codename}": need for need in PERMISSIONS}


class InheritedPermissionBackend(ObjectPermissionBackend, BaseBackend):  # type: ignore[misc]
    """Guardian's backend, taught that a role reaches everything below its item.

    Guardian has no async methods. Django's base class adds them, and `ahas_perm` asks `aget_all_permissions`.
    """

    def has_perm(self, user_obj: Any, perm: str, obj: Any = None) -> bool:
        if isinstance(obj, WorkItem):
            return perm in ON_ITEMS and access_to(user_obj, obj.pk).allows(ON_ITEMS[perm])
        return perm in self.get_all_permissions(user_obj, obj)

    async def aget_all_permissions(self, user_obj: Any, obj: Any = None) -> set[str]:
        return await sync_to_async(self.get_all_permissions)(user_obj, obj)

    def get_all_permissions(self, user_obj: Any, obj: Any = None) -> set[str]:
        if not user_obj.is_active:
            return set()
        if isinstance(obj, WorkItem):
            access = access_to(user_obj, obj.pk)
            return {perm for perm, need in ON_ITEMS.items() if access.allows(need)}
        if isinstance(obj, App) and configurable_apps(user_obj).filter(pk=obj.pk).exists():
            return {"workitems.configure_app"}
        return set()
