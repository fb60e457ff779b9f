"""Where an item may be put. Copy and Move ask the same questions of their destination."""

from participants.models import User
from shibumi_roles.lifecycle.drafting import require_fits, too_deep
from workitems import limits, tree
from workitems.access import configurable_apps, fetch, require_app_admin
from workitems.errors import Invalid
from workitems.models import Template, WorkItem
from workitems.rights import CREATE
from workitems.schema import Schema


def destination(
    user: User, schema: Schema, item: WorkItem, parent_id: int | None, *, trashed: bool = True
) -> tuple[WorkItem | None, int]:
    """The parent under which the user may put the item's subtree, and the level at which it would stand.

    `trashed` says whether the subtree's trashed items go along, as in a move and not in a copy.
    """
    parent, level = None, 1
    if parent_id is None:
        require_app_admin(user, schema.app, "put an item at top level")
    else:
        parent, _ = fetch(user, parent_id, CREATE)
        if parent.app_id != item.app_id:
            raise Invalid("An item stays within its app.")
        level += tree.levels([parent.pk])[parent.pk]
    require_fits(schema, parent.template_id if parent else None, schema.template_of(item))
    if level + tree.height(item.pk, trashed=trashed) - 1 > limits.DEPTH:
        raise too_deep()
    return parent, level


def may_stand_at_top(user: User, template: Template) -> bool:
    return template.top_level and configurable_apps(user).filter(pk=template.app_id).exists()
