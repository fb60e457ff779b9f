from django.contrib.auth import get_user
from django.test import Client

from participants.models import Group, User
from tests.factories import give
from tests.identity import arrive
from tests.pages import Visitor, text_of
from tests.scim import Directory, listing
from tests.shibumi_roles.api.calling import Caller

OLD, NEW = "nina.berg@example.com", "nina.okafor@example.com"


def test_from_being_provisioned_to_being_deactivated(scene, provider, smtp, client):
    entra, root = Directory(), Visitor(scene.root, htmx=False)
    billing, people = scene.project.get_absolute_url(), scene.sibling.get_absolute_url()

    def change(resource, **operation):
        assert entra.patch(resource, operation).status_code in (200, 204)

    # She is provisioned and put in a group. Before that, the provider's word alone opens nothing.
    provider.knows(OLD, sub="nina")
    assert arrive(client).status_code == 403
    her_id = entra.add_user("nberg", displayName="Nina Berg", emails=[{"type": "work", "value": OLD}])
    finance = entra.add_group("Finance")
    give(Group.live.get(name="Finance"), "viewer", scene.project)
    change(f"Groups/{finance}", op="Add", path="members", value=listing(her_id))

    # She signs in, and sees the group's items and no others.
    arrive(client)
    nina = User.objects.get(email=OLD)
    assert get_user(client) == nina
    assert "Billing" in text_of(client.get(billing, follow=True))
    assert client.get(people).status_code == 404
    program = Caller(nina)
    assert program.read(scene.project, "name") == {"name": "Billing"}

    # Her address changes. It stays her account, which nobody else gets by showing either address.
    change(f"Users/{her_id}", op="Replace", path='emails[type eq "work"].value', value=NEW)
    for address in OLD, NEW:
        provider.knows(address, sub="someone else")
        assert arrive(Client()).status_code == 403
    provider.knows(NEW, sub="nina")
    arrive(client := Client())
    assert (get_user(client), get_user(client).email) == (nina, NEW)
    assert client.get(billing, follow=True).redirect_chain == []

    # She is deactivated, and is out on the next request.
    give(NEW, "owner", scene.sibling)
    change(f"Users/{her_id}", op="Replace", path="active", value="False")
    assert client.get(billing).url.startswith("/accounts/login/")
    assert program.post("{ __typename }").status_code == 401
    assert arrive(Client()).status_code == 403

    assert "Nina Berg 1 role Deactivated by the directory" in root.reads("loose_ends")
    history = root.reads("all_history", actor="the directory")
    for did in (
        "added Nina Berg to the group Finance",
        f"changed the address of Nina Berg from “{OLD}” to “{NEW}”",
        "deactivated Nina Berg",
    ):
        assert f"The directory {did}" in history
    assert "The system" not in history
    assert smtp.deliver() == []
