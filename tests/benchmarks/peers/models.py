from django.db import models
from guardian.models import GroupObjectPermissionBase, UserObjectPermissionBase


class Node(models.Model):
    """A work item for stock guardian, with the direct foreign keys that its docs advise for speed."""

    program = models.IntegerField(db_index=True)

    class Meta:
        permissions = [("manage_node", "Can manage roles")]


class NodeUserPermission(UserObjectPermissionBase):
    content_object = models.ForeignKey(Node, models.CASCADE)


class NodeGroupPermission(GroupObjectPermissionBase):
    content_object = models.ForeignKey(Node, models.CASCADE)
