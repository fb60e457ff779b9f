"""A rule that names someone who has left blocks nothing, and the app's admins hear of it."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from participants import actions, handover, standing
from participants.actions import PlanChanged
from participants.actors import operator
from participants.models import Event, EventKind
from participants.named_in_rules import rules_naming_leavers
from tests.factories import by, give, mention, person, roles_on
from tests.pages import Visitor
from tests.shibumi_roles.lifecycle.test_rules import Works, assign, rule
from tests.smtp import text_of
from workitems.models import RuleAction

LENA = "lena@example.com"
TO = f'to = "Lena <{LENA}>; Doe, Sam <sam@example.com>; [Auditor]"'
STAYING = {("carlos@example.com", "Owner"), ("sam@example.com", "Viewer"), ("Auditor", "Viewer")}


def works_with(trigger="created", to=TO):
    works = Works(rule(trigger, assign("viewer", to), name="Staff it"))
    works.lena, works.admin, works.root = person("lena"), person("ada"), person("root", is_superuser=True)
    standing.set_app_admin(works.app, works.admin, actor=operator())
    return works


@pytest.fixture
def works(db):
    return works_with()


def deactivate(user):
    standing.set_standing(user.pk, is_active=False, actor=operator())


def notices(smtp):
    return [mail for mail in smtp.deliver() if "business rule" in mail["Subject"]]


def test_creation_passes_over_someone_who_is_deactivated(works):
    assert roles_on(works.create("Before")) == STAYING | {(LENA, "Viewer")}
    assert rules_naming_leavers(works.app) == []
    deactivate(works.lena)
    assert roles_on(works.create("After")) == STAYING
    assert [(one.rule.name, one.who.email) for one in rules_naming_leavers(works.app)] == [("Staff it", LENA)]


def test_addresses_that_cannot_be_invited_are_passed_over_too(db, settings, smtp):
    works = works_with(to='to = "out@example.org; sam@example.com", to_holders_of = "sponsor"')
    give("sponsor@example.org", "sponsor", works.program)
    settings.INVITATION_DOMAINS = ["example.com"]
    assert roles_on(works.create("Billing")) == STAYING - {("Auditor", "Viewer")}
    [mail] = notices(smtp)
    assert "out@example.org, whose address cannot be invited" in text_of(mail)


def test_a_rule_with_no_one_left_does_not_replace_the_present_holders(db):
    works = Works(rule("created", assign("owner", f'to = "{LENA}", replace = true')))
    deactivate(person("lena"))
    assert roles_on(works.create("Billing")) == {("carlos@example.com", "Owner")}


@pytest.mark.parametrize("way", ["removal", "handover"])
def test_a_rule_on_role_changes_does_not_keep_a_leaver_in(db, way):
    works = works_with("role_changed")
    project = works.create("Billing")
    assert (LENA, "Viewer") in roles_on(project)
    if way == "removal":
        deactivate(works.lena)
        actions.remove_all(project.pk, mention(LENA), actor=by(works.owner))
    else:
        handover.hand_over(LENA, mention("sam@example.com"), actor=by(works.root))
    assert roles_on(project) == STAYING


def test_admins_are_told_at_once_then_daily_at_most_until_it_is_mended(works, smtp):
    deactivate(works.lena)
    [mail] = notices(smtp)
    assert mail["To"] == works.admin.email
    assert f"“Staff it” (Project in Works) names {LENA}, who is deactivated" in text_of(mail)
    for name in ("One", "Two", "Three"):
        works.create(name)
    assert notices(smtp) == []
    with time_machine.travel(timezone.now() + timedelta(hours=25)):
        assert len(notices(smtp)) == 1
        works.create("Four")
    standing.set_standing(works.lena.pk, is_active=True, actor=operator())
    with time_machine.travel(timezone.now() + timedelta(days=3)):
        assert notices(smtp) == []


def test_enterprise_admins_are_told_where_the_app_has_no_admin(works, smtp):
    deactivate(works.admin)
    deactivate(works.lena)
    assert [mail["To"] for mail in notices(smtp)] == [works.root.email]


@pytest.mark.parametrize(
    ("successor", "holder"),
    [("nina@example.com", "nina@example.com"), ("[Lead]", "Lead"), ("sam@example.com", "sam@example.com")],
)
def test_handover_puts_the_successor_in_the_rules(works, smtp, successor, holder):
    root, chosen = Visitor(works.root), {"who": LENA, "successor": successor}
    shown = root.get("handover", **chosen)
    assert 'name="in_rules" checked' in shown.text
    root.post("handover", **chosen, expect=shown.context["preview"].fingerprint, in_rules="on")

    assert roles_on(works.create("Billing")) == STAYING | {(holder, "Viewer")}
    assert RuleAction.objects.get().to.count("sam@") == 1
    assert (
        "Changed the rule “Staff it”" in Event.objects.filter(kind=EventKind.CONFIGURED).last().data["what"]
    )
    assert notices(smtp) == []


def test_handover_leaves_the_rules_alone_unless_asked(works, smtp):
    root, chosen = Visitor(works.root), {"who": LENA, "successor": "nina@example.com"}
    assert 'name="in_rules">' in root.post("handover", **chosen, expect="stale").text
    root.post("handover", **chosen, expect=root.get("handover", **chosen).context["preview"].fingerprint)
    assert roles_on(works.create("Billing")) == STAYING
    assert len(notices(smtp)) == 1


def test_handover_is_shown_again_if_the_rules_changed(works):
    give(works.lena, "viewer", works.program)
    successor = mention("nina@example.com")
    shown = handover.plan_handover(works.root, handover.estate_of(works.root, LENA), successor)
    RuleAction.objects.update(to="[Auditor]")
    with pytest.raises(PlanChanged):
        handover.hand_over(LENA, successor, actor=by(works.root), expect=shown.fingerprint, in_rules=True)
