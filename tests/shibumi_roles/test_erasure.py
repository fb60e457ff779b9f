import gzip
import re
from io import StringIO

import pytest
from allauth.socialaccount.models import SocialAccount
from django.contrib.admin.models import CHANGE, LogEntry
from django.core.management import call_command
from django.utils import timezone

from participants import actions, invitations, mentions, standing
from participants.actors import operator
from participants.consistency import check_access
from participants.history.past import as_of
from participants.models import Change, Event, Group, MailServer, Message, OpenResource, User
from participants.requests import asking
from shibumi_roles.accounts import credentials
from shibumi_roles.api import tokens
from shibumi_roles.configuration.admin import people_changes
from shibumi_roles.erasure import erasing
from shibumi_roles.erasure.redacting import Redactor
from shibumi_roles.lifecycle.batch import Batch, Edit
from shibumi_roles.lifecycle.saving import save
from shibumi_roles.lifecycle.undoing import undo
from shibumi_roles.scim import activity
from shibumi_roles.scim.models import DirectoryUser
from shibumi_roles.sheets.models import ImportJob, Piece, State
from tests.factories import by, give, make_group, make_item, mention, person, revise, roles_on
from workitems.errors import Conflict, Forbidden, Invalid
from workitems.models import Attribute, BusinessRule, RuleAction
from workitems.search import Search

NAME, MAIDEN_NAME = "Zoë Quarrington", "Zoë Xanthakis"
ADDRESS, OLD_ADDRESS = "zquarrington@example.com", "xanthakis@müller.example"


def deactivate(user):
    standing.set_standing(user.pk, is_active=False, actor=operator())


def leave_traces(scene):
    """Returns someone who is named wherever a person can be, and the change that renamed an item."""
    root, template = by(scene.root), scene.project.template
    actions.add(scene.project.pk, [mentions.address(OLD_ADDRESS, MAIDEN_NAME)], ["viewer"], actor=root)
    actions.remove_all(scene.project.pk, mention(OLD_ADDRESS), actor=root)
    zoe = person("zoe", MAIDEN_NAME)
    invitations.change_address(zoe.pk, OLD_ADDRESS, actor=root)
    invitations.change_address(zoe.pk, ADDRESS, actor=root)
    LogEntry.objects.log_actions(scene.root.pk, [zoe], CHANGE)
    credentials.set_own_details(NAME, "UTC", actor=by(zoe))
    zoe.refresh_from_db()
    User.objects.create(email="zquarrington@duplicate-9.invalid", shared_address=ADDRESS, is_active=False)

    give(zoe, "owner", scene.workstream)
    give([make_group(f"Team of {NAME}", zoe), NAME, MAIDEN_NAME], "viewer", scene.sibling)
    given = actions.add(scene.project.pk, [mention(scene.outsider)], ["viewer"], actor=by(zoe))
    Message.objects.filter(change=given.change_id).update(note="Welcome! Yours, Quarry")
    Message.objects.create(user=scene.viewer, kind="roles", note=f"Ask {NAME}", error=f"550 <{ADDRESS}>")
    MailServer.objects.create(pk=1, last_reply="550 xanthakis@xn--mller-kva.example is unknown")
    asking.ask(scene.program.pk, message="Please. Quarry", actor=by(zoe))
    asking.ask(scene.program.pk, message="QUARRINGTON, ZOE sent me", actor=by(scene.outsider))

    lead = Attribute.objects.create(
        template=template, name="Lead", api_name="Lead__c", type="choice", choices=[NAME, MAIDEN_NAME, "Bo"]
    )
    rule = BusinessRule.objects.create(template=template, name=f"Tell {NAME}")
    to = f'"Quarry" <{ADDRESS}>; vera@example.com; @Team of {NAME}'
    RuleAction.objects.create(rule=rule, kind="assign_role", role=scene.app.roles.last(), to=to)
    revise(scene.app)
    save(Batch(scene.app.pk, edits=[Edit(scene.project.pk, values={lead.pk: NAME})]), actor=by(zoe))
    for name in (f"Meet {MAIDEN_NAME}", f"Write to {ADDRESS.upper()}."):
        save(Batch(scene.app.pk, edits=[Edit(scene.milestone.pk, name=name)]), actor=root)
    renaming = Change.objects.latest("pk")

    tokens.create(zoe, "Quarry's laptop")
    SocialAccount.objects.create(user=zoe, provider="sample", uid="quarry", extra_data={"email": ADDRESS})
    sent = {"userName": "quarry@corp.example", "name": {"givenName": "Z", "familyName": "Quarrington"}}
    DirectoryUser.objects.create(user=zoe, attributes=sent, user_name_key="quarry", external_id="quarry")
    activity.note_error("POST /Users", 409, f"{ADDRESS} is taken.")
    job = ImportJob.objects.create(user=scene.owner, app=scene.app, file_name=f"{NAME}.csv", is_small=True)
    Piece.objects.create(job=job, kind="upload", number=0, content=ADDRESS.encode())
    return zoe, renaming


def tables_naming_her(file):
    call_command("backup", file, stdout=StringIO())
    tables = re.split(r'\n(?=\{"name")', gzip.decompress(file.read_bytes()).decode())
    return {table.split('"')[3] for table in tables if re.search("(?i)quarr[iy]|xanthakis", table)}


def past(scene, moments):
    return [repr(as_of(scene.root, item.pk, at)) for item in (scene.project, scene.sibling) for at in moments]


def holders(scene, moments):
    """Who had which access through what, without their names."""
    return [re.findall(r"\b(?:id|level|is_active)=[^,]+", text) for text in past(scene, moments)]


@pytest.mark.django_db(transaction=True)
def test_no_name_or_address_is_left_in_a_backup_and_the_past_still_adds_up(scene, client, tmp_path):
    moments = [timezone.now()]
    zoe, renaming = leave_traces(scene)
    moments.append(timezone.now())
    deactivate(zoe)
    moments.append(timezone.now())
    assert len(tables_naming_her(tmp_path / "before.gz")) >= 18
    before, events = holders(scene, moments), set(Event.objects.values_list("pk", "change", "kind", "user"))
    assert NAME in past(scene, moments)[1]
    client.force_login(scene.root)
    assert ADDRESS in str(activity.last_error())

    call_command("erase_user", ADDRESS, "--yes", stdout=(said := StringIO()))
    assert f"Name: {MAIDEN_NAME}" in said.getvalue()

    assert tables_naming_her(tmp_path / "after.gz") == set()
    assert not Piece.objects.exists()
    assert activity.last_error() is None
    zoe.refresh_from_db()
    assert zoe.name == f"Former user {zoe.pk}"
    assert [sorted(one) for one in holders(scene, moments)] == [sorted(one) for one in before]
    assert before[0] != before[1] != before[2]
    assert events < set(Event.objects.values_list("pk", "change", "kind", "user"))
    assert not check_access()
    assert (zoe.email, "Owner") in roles_on(scene.workstream)
    assert re.search(f"(?i)erased <b[^>]*>{zoe}</b>", client.get("/history/").text)
    assert RuleAction.objects.get().to == f"{zoe.email}; vera@example.com; @Team of {zoe}"
    assert Group.objects.get().name == f"Team of {zoe}"
    assert OpenResource.objects.filter(name__startswith=zoe.name).count() == 2
    assert Attribute.objects.get().choices == [zoe.name, "Bo"]
    undo(renaming.pk, actor=by(scene.root))
    assert [item.name for item in Search(scene.root, "meet former").first(5)] == [f"Meet {zoe}"]
    assert person("zquarrington").pk != zoe.pk


def test_only_an_enterprise_admin_erases_and_only_someone_deactivated_and_for_good(scene):
    vera, root = scene.viewer, by(scene.root)
    with pytest.raises(Conflict, match="Deactivate them first"):
        erasing.erase(vera.pk, actor=root)
    deactivate(vera)
    with pytest.raises(Forbidden):
        erasing.erase(vera.pk, actor=by(scene.owner))
    with pytest.raises(Invalid, match="not one of this person's names"):
        erasing.erase(vera.pk, actor=root, names=["Apollo"])
    with pytest.raises(Conflict, match="changed meanwhile"):
        erasing.erase(vera.pk, actor=root, expect="stale")
    twin = User.objects.create(email="vera@duplicate-9.invalid", shared_address=vera.email)
    with pytest.raises(Conflict, match="second account"):
        erasing.erase(vera.pk, actor=root)
    deactivate(twin)
    job = ImportJob.objects.create(user=scene.root, app=scene.app, is_small=True, state=State.APPLYING)
    with pytest.raises(Conflict, match="import is running"):
        erasing.erase(vera.pk, actor=root)
    job.delete()
    clashing = [make_group(name) for name in (f"Former user {vera.pk}", "Vera Lind")]
    with pytest.raises(Conflict, match="Two groups"):
        erasing.erase(vera.pk, actor=root)
    Group.objects.filter(pk=clashing[0].pk).update(deleted_at=timezone.now())
    call_command("erase_user", vera.email, stdout=StringIO())
    assert User.objects.get(pk=vera.pk).name == "Vera Lind"

    former = erasing.erase(vera.pk, actor=root)
    with pytest.raises(Conflict, match="was erased"):
        erasing.erase(vera.pk, actor=root)
    for edit in ({"is_active": True}, {"name": "Vera"}, {"email": "vera@example.com"}):
        with pytest.raises(Conflict, match="was erased"):
            people_changes.apply([former], people_changes.Edit(**edit), actor=root)


@pytest.mark.parametrize("ticked", [[], ["Vera Lind", "May"]])
def test_a_name_that_may_mean_something_else_is_replaced_only_if_it_is_ticked(scene, client, ticked):
    vera, root = scene.viewer, by(scene.root)
    credentials.set_own_details("May", "UTC", actor=by(vera))
    invitations.change_address(vera.pk, "may@example.com", actor=root)
    namesake = person("vera", "Vera Lind")
    item = make_item(scene.project, "Milestone", "Vera Lind in May: vera@example.com, may@example.com")
    deactivate(vera)
    client.force_login(scene.root)
    page = client.get(url := f"/admin/erase/{vera.pk}/")
    assert page.context["ticked"] == []
    assert "Another user has this name too." in page.text
    form = {"names": ticked, "seen": page.context["seen"]}
    assert "Nothing was erased" in client.post(url, form).text
    assert client.post(url, form | {"confirmed": "on"}).status_code == 302
    for row in (item, vera, namesake):
        row.refresh_from_db()
    start = f"{vera} in {vera}" if ticked else "Vera Lind in May"
    assert item.name == f"{start}: vera@example.com, {vera.email}"
    assert (namesake.name, namesake.email) == ("Vera Lind", "vera@example.com")


def test_whole_names_and_addresses_are_replaced_and_nobody_elses():
    names, new = ["Ann Lee", "Seán O'Neil", "山田太郎", "Bo"], {"new_name": "N", "new_address": "A"}
    redact = Redactor(names, ["ann@example.com"], spared=["Mary Ann Lee"], **new)
    replaced = {
        "ann  lee's plan, by LEE, Ann": "N's plan, by N",
        "Sean O\u2019Neil (Seán O'Neil)": "N (N)",
        "担当は山田太郎です": "担当はNです",
        "'Ann@Example.com', mailto:ann@example.com.": "'A', mailto:A.",
    }
    assert {text: redact(text) for text in replaced} == replaced
    for text in (
        "Joann Lee",
        "Ann Leeds",
        "Mary Ann Lee",
        "jo.ann@example.com",
        "ann@example.com.au",
        "bo@x.org",
    ):
        assert redact(text) == text
