"""The directory's tokens, and what it leaves for the enterprise admins."""

from participants.actors import directory, operator
from participants.groups import actions, carrying
from participants.models import Group
from shibumi_roles.scim import tokens
from tests.factories import give, make_group
from tests.routes.entries import DONE, Route
from tests.routes.world import ROOT
from workitems.models import WorkItem


def token(world, keys):
    return str(tokens.recognise(tokens.create("Entra", actor=operator())).pk)


def replaced(world, keys):
    if (old := Group.objects.filter(name="Staff").order_by("pk").first()) is None:
        old = make_group("Staff", is_synced=True)
        give(old, "viewer", WorkItem.objects.get(pk=keys["hidden"]))
        actions.delete(old.pk, actor=directory())
        make_group("Staff", world.users["viewer"], is_synced=True)
    return str(old.pk)


def confirmed(world, keys):
    return {"expect": carrying.plan_carry_over(world.users["root"], int(replaced(world, keys))).fingerprint}


ROUTES = [
    Route("directory", who=ROOT, post=200, data={"name": "Okta"}),
    Route("revoke_scim_token", token, who=ROOT, get=405, post=302),
    Route("loose_ends", who=ROOT, shows="people"),
    Route("carry_over", replaced, who=ROOT, post=DONE, refused=404, data=confirmed, shows="sibling"),
]
