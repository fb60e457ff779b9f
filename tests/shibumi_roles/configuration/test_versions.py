"""Previews of app files, edits since a download, and kept configurations."""

import io
import re
from types import SimpleNamespace

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from participants import actions, invitations, standing
from participants.actors import operator
from participants.groups import actions as groups
from shibumi_roles.configuration import choices
from shibumi_roles.configuration.configuring import configuring
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.configuration.models import Version
from shibumi_roles.configuration.names import store
from shibumi_roles.configuration.snapshot import Snapshot
from shibumi_roles.configuration.starters.catalogue import STARTERS
from shibumi_roles.configuration.versions.bringing_back import bring_back
from shibumi_roles.erasure.erasing import erase
from shibumi_roles.lifecycle import saving
from shibumi_roles.lifecycle.batch import Batch, Draft
from tests.factories import UserFactory, by, give, make_item, mention, schema
from tests.pages import text_of
from tests.shibumi_roles.configuration.previews import agree, boxes
from tests.shibumi_roles.configuration.test_admin import Admin
from workitems.models import Attribute, Role, RuleAction, WorkItem

FILE = """
name = "Works"
roles = [{ name = "Finance", level = "view" }]

[[templates]]
name = "Plan"
top_level = true
roles = [{ role = "Finance" }]
attributes = [
  { name = "Status", type = "choice", choices = ["Red", "Amber", "Green"] },
  { name = "Budget", type = "number" },
]
tabs = [
  { name = "Details", attributes = ["Status"] },
  { name = "Money", visible_to = ["Finance"], attributes = ["Budget"] },
]
"""
RULE = """
[[templates.rules]]
name = "{name}"
trigger = "created"
actions = [{{ kind = "assign_role", role = "viewer", to = "{to}" }}]
"""
# It drops a value, shows another to more people, and raises a held role.
DRASTIC = FILE.replace('"Red", ', "").replace('visible_to = ["Finance"], ', "").replace('"view"', '"edit"')


@pytest.fixture
def works(db):
    app = load_app(FILE, actor=operator())
    status, budget = Attribute.objects.order_by("position")
    item = make_item(app, "Plan", "Hushplan")
    WorkItem.objects.filter(pk=item.pk).update(values={status.key: "Red", budget.key: "4711"})
    give(UserFactory(name="Vera Viewer"), "Viewer", item)
    give(UserFactory(), "Finance", item)
    return SimpleNamespace(app=app, item=item, status=status, budget=budget, mei=Admin("mei", app))


def edit(works, row, actor=None, **fields):
    with configuring(works.app, actor=actor or operator()):
        store(row, **fields)


def bring(works, number):
    return works.mei.post("admin:workitems_app_history", works.app, version=number)


def values(works):
    return sorted(WorkItem.objects.get(pk=works.item.pk).values.values())


def everything():
    rows = {}
    with connection.cursor() as cursor:
        for table in connection.introspection.table_names(cursor):
            cursor.execute(f'SELECT * FROM "{table}"')
            rows[table] = sorted(map(repr, cursor.fetchall()))
    return rows


def command(tmp_path, text, *flags):
    (tmp_path / "app.toml").write_text(text, "utf-8")
    out = io.StringIO()
    try:
        call_command("load_app", tmp_path / "app.toml", *flags, stdout=out, stderr=out)
    except CommandError as error:
        out.write(f"Refused: {error}")
    return out.getvalue()


def test_a_dry_run_says_what_the_load_would_do_and_writes_nothing(works, tmp_path):
    before = everything()
    told = command(tmp_path, DRASTIC, "--dry-run")
    assert "Choices: Red, Amber, Green -> Amber, Green" in told
    assert "Visible to: Finance -> Everyone who reads the item" in told
    assert "would drop 1 value of the attribute “Status”" in told
    assert "affects 1 holder" in told
    assert "Budget on Plans: 1 more person: Vera Viewer" in told
    assert told.endswith(command(tmp_path, DRASTIC))
    assert "Refused" in told
    assert "Refused" not in command(tmp_path, DRASTIC, "--dry-run", "--drop-values")
    assert "would create Other" in command(tmp_path, FILE.replace("Works", "Other"), "--dry-run")
    assert "already matches" in command(tmp_path, FILE, "--dry-run")
    assert "while it has 1 holder" in command(tmp_path, 'name = "Works"', "--dry-run")
    assert everything() == before


def test_an_upload_is_applied_only_as_it_was_shown_and_with_every_tick(works):
    mei, before = works.mei, dump_app(works.app)
    shown = mei.upload(works.app, DRASTIC)
    assert "Access level Before View After Edit" in text_of(shown)
    assert not re.search("Hushplan|4711", text_of(shown))
    assert set(boxes(shown)) == {"dropped", "levels", "exposure"}
    for left_out in boxes(shown):
        assert "tick every box" in text_of(agree(mei, shown, but=left_out))
    give(UserFactory(name="Late Comer"), "Viewer", works.item)
    again = agree(mei, shown)
    assert "changed meanwhile" in text_of(again)
    assert "Late Comer" in text_of(again)
    assert (dump_app(works.app), values(works)) == (before, ["4711", "Red"])
    assert agree(mei, again).status_code == 302
    assert values(works) == ["4711"]


def test_an_upload_names_the_edits_since_its_download_and_asks(works, tmp_path):
    mei, otto = works.mei, Admin("otto", works.app)
    mine = mei.open("app_download", works.app).text.replace('name = "Details"', 'name = "Facts"')
    assert boxes(mei.upload(works.app, mine)) == []
    edit(works, works.budget, by(otto.user), name="Cost")
    shown = mei.upload(works.app, "\ufeff" + mine.replace("\n", "\r\n"))
    assert re.search(rf"{otto.user}, .* Changed the attribute “Cost”.* Overwrite", text_of(shown))
    assert agree(mei, shown, but="edits").status_code == 200
    assert "no telling whether it lacks newer edits" in text_of(mei.upload(works.app, FILE))
    assert "edited after the file was downloaded" in command(tmp_path, mine, "--dry-run")
    assert "Updated Works" in command(tmp_path, mine)
    assert Attribute.objects.get(pk=works.budget.pk).name == "Budget"


def test_each_change_is_kept_once_and_so_is_the_state_before_the_first(works):
    load_app(dump_app(works.app), actor=operator())
    assert Version.objects.count() == 1
    Version.objects.all().delete()
    first = dump_app(works.app)
    works.mei.saves("app_change", works.app, name="Renamed", api_name="Works__app")
    history = text_of(works.mei.open("app_history", works.app))
    assert re.search(
        f"Version 2 {works.mei.user}, .* Before Works After Renamed Version 1 The app as", history
    )
    assert "no such version" in text_of(bring(works, 3))
    assert agree(works.mei, bring(works, 1)).status_code == 302
    assert dump_app(works.app) == first
    assert [*Version.objects.order_by("number").values_list("brought_back", flat=True)] == [None, None, 1]


def test_bringing_back_has_the_guards_of_an_upload_and_says_what_stays_lost(works):
    load_app(DRASTIC, actor=operator(), drop_values=True)
    shown = bring(works, 1)
    assert "Version 2 dropped 1 value of the attribute “Status”" in text_of(shown)
    assert agree(works.mei, shown).status_code == 302
    assert values(works) == ["4711"]
    assert "exposure" in boxes(bring(works, 2))

    load_app(
        FILE.replace('{ name = "Finance"', '{ name = "Audit", level = "view" }, { name = "Finance"').replace(
            '{ role = "Finance" }', '{ role = "Finance" }, { role = "Audit" }'
        ),
        actor=operator(),
    )
    actions.add(works.item.pk, [mention(works.mei.user)], ["Audit"], actor=operator())
    assert "Nothing was brought back. The role “Audit”: It cannot be deleted" in text_of(bring(works, 1))


def test_values_and_holders_stay_though_api_names_have_changed(works):
    first, finance = dump_app(works.app), Role.objects.get(name="Finance")
    edit(works, finance, api_name="Money__r")
    edit(works, works.budget, name="Cost", api_name="Cost__c")
    edit(works, works.status, name="Budget", api_name="Budget__c")
    bring_back(works.app, 1, actor=operator())
    assert (dump_app(works.app), values(works)) == (first, ["4711", "Red"])
    assert Role.objects.get(name="Finance") == finance


def test_a_renamed_choice_gets_its_name_back_and_a_merge_is_said_to_stay(works):
    for renames in ({"Red": "Off track"}, {"Amber": "Green"}):
        with configuring(works.app, actor=operator()) as change:
            config = Snapshot(works.app.pk)
            choices.rename(change, config, config.attributes[works.status.pk], renames)
    assert bring_back(works.app, 2, actor=operator()).version.renamed == []
    assert values(works) == ["4711", "Off track"]
    shown = bring(works, 1)
    assert "“Amber” and “Green” of “Status” were merged since" in text_of(shown)
    assert agree(works.mei, shown).status_code == 302
    assert values(works) == ["4711", "Red"]


@pytest.mark.parametrize("starter", STARTERS, ids=lambda starter: starter.key)
def test_a_whole_app_comes_back_after_it_was_emptied(db, starter):
    app = load_app(starter.app_file(""), actor=operator())
    whole = dump_app(app, marked=True)
    load_app(f'name = "Empty"\napi_name = "{app.api_name}"', actor=operator())
    notes = bring_back(app, 1, actor=operator()).notes
    assert any("its items cannot come back" in note for note in notes)
    assert dump_app(app, marked=True) == whole
    assert bring_back(app, 1, actor=operator()).version is None


@pytest.mark.parametrize("is_upgraded", [False, True])
def test_an_old_rule_names_the_same_groups_whatever_they_are_called_now(works, is_upgraded):
    tax, audit = (groups.create(name, actor=operator()) for name in ("Tax", "Audit"))
    load_app(FILE + RULE.format(name="Staff", to="@Tax; @Audit"), actor=operator())
    if is_upgraded:
        Version.objects.all().delete()
    groups.rename(tax.pk, "Duties", actor=operator())
    old, new = list(Version.objects.order_by("number"))[-2:]
    assert new.differences[0]["settings"] == [
        {"label": "To", "old": "@Tax; @Audit", "new": "@Duties; @Audit"}
    ]
    groups.delete(audit.pk, actor=operator())
    for name in ("Tax", "Audit"):
        groups.create(name, actor=operator())
    load_app(FILE, actor=operator())
    bring_back(works.app, old.number, actor=operator())
    assert RuleAction.objects.get().to == f"@Duties; @Audit (deleted group {audit.pk})"


def test_a_rule_follows_someone_whose_address_changes(works):
    ann = UserFactory(email="ann@example.com")
    load_app(FILE + RULE.format(name="Staff", to="Ann <ANN@example.com>; [Lead]"), actor=operator())
    Version.objects.all().delete()
    invitations.change_address(ann.pk, "berg@example.com", actor=operator())
    UserFactory(email="ann@example.com")
    assert RuleAction.objects.get().to == '"Ann" <berg@example.com>; [Lead]'
    plan = schema(works.app).template_named("Plan")
    saving.save(Batch(works.app.pk, drafts=[Draft(plan.pk, None, "Gemini")]), actor=operator())
    given = WorkItem.objects.get(name="Gemini").assignments.exclude(user=None)
    assert [one.user for one in given] == [ann]
    before = Version.objects.get(number=1).definition["templates"][0]["rules"][0]["actions"][0]
    assert before["named"][0]["user"] == ann.pk


def test_an_old_rule_names_the_same_people_whatever_their_addresses_are_now(works):
    ann = UserFactory(email="ann@example.com")
    load_app(FILE + RULE.format(name="Staff", to="ann@example.com; bo@example.com; [Lead]"), actor=operator())
    for user in (ann, UserFactory(email="bo@example.com")):
        invitations.change_address(user.pk, f"new.{user.email}", actor=operator())
        UserFactory(email=user.email)
    load_app(FILE, actor=operator())
    notes = bring_back(works.app, 2, actor=operator()).notes
    assert RuleAction.objects.get().to == "new.ann@example.com; new.bo@example.com; [Lead]"
    assert "ann@example.com, who is new.ann@example.com now" in notes[0]


def test_no_version_ties_an_erased_person_to_an_address_that_has_passed_on(works):
    zoe = UserFactory(email="zq@example.com")
    named = FILE + RULE.format(name="Staff", to="zq@example.com")
    load_app(named, actor=operator())
    invitations.change_address(zoe.pk, "zoe@example.com", actor=operator())
    UserFactory(email="zq@example.com")
    load_app(named, actor=operator())
    standing.set_standing(zoe.pk, is_active=False, actor=operator())
    erase(zoe.pk, actor=operator())
    versions = Version.objects.order_by("number").values()
    assert ["zq@" in str(version) for version in versions] == [False, False, False, True]


def test_erasing_reaches_kept_configurations_which_can_still_be_brought_back(works):
    zoe = UserFactory(name="Zoë Quill", email="zq@example.com")
    named = FILE.replace('"Green"]', '"Zoë Quill"], colours = { "Zoë Quill" = "red" }')
    load_app(named + RULE.format(name="Tell Zoë Quill", to="Zozo <zq@example.com>"), actor=operator())
    load_app(FILE, actor=operator())
    assert "Zozo" in str(list(Version.objects.values()))
    standing.set_standing(zoe.pk, is_active=False, actor=operator())
    former = erase(zoe.pk, actor=operator())
    assert not re.search("Quill|Zozo|zq@", str(list(Version.objects.values())))
    UserFactory(email="zq@example.com")
    bring_back(works.app, 2, actor=operator())
    assert RuleAction.objects.get().to == former.email
