"""django-guardian as it comes. It knows no inheritance, so a role is copied down to every descendant."""

from django.contrib.auth.models import Permission
from django.db import transaction
from guardian.backends import ObjectPermissionBackend
from guardian.shortcuts import assign_perm

from tests.benchmarks.peers.models import Node, NodeGroupPermission, NodeUserPermission
from workitems.access import readable
from workitems.models import Ancestry, GroupGrant
from workitems.sql import insert_rows

# What a Collaborator may do, in the permissions that the product stores.
COLLABORATOR = ["view_node", "change_node", "manage_node"]


class StockGuardian:
    @transaction.atomic
    def __init__(self, users):
        links = Ancestry.objects.filter(ancestor__parent=None).values_list("descendant_id", "ancestor_id")
        if not Node.objects.exists():
            insert_rows(Node, ["id", "program"], list(links))
        view = Permission.objects.get(codename="view_node").pk
        for user in users:
            rows = [(pk, user.pk, view) for pk in readable(user).values_list("pk", flat=True)]
            insert_rows(NodeUserPermission, ["content_object_id", "user_id", "permission_id"], rows)
        self.backend = ObjectPermissionBackend()

    @transaction.atomic
    def copy_groups_of(self, user):
        view = Permission.objects.get(codename="view_node").pk
        held = GroupGrant.objects.filter(group__user=user)
        pairs = set(held.values_list("content_object__descendant_links__descendant_id", "group_id"))
        columns = ["content_object_id", "group_id", "permission_id"]
        insert_rows(NodeGroupPermission, columns, [(*pair, view) for pair in pairs])

    def checker(self, user, item_id):
        node = Node.objects.get(pk=item_id)
        return lambda: self.backend.has_perm(user, "peers.view_node", node)

    @transaction.atomic
    def grant(self, user, program_id):
        for codename in COLLABORATOR:
            assign_perm(f"peers.{codename}", user, Node.objects.filter(program=program_id))

    def revoke(self, user):
        assert NodeUserPermission.objects.filter(user=user).delete()[0]
