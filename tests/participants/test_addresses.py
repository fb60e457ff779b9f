import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from participants import actions, invitations, roster, standing, suggestions
from participants.actors import operator
from participants.addresses import ascii_form, stored_form
from participants.mentions import clean_address
from participants.models import User
from shibumi_roles import environment
from shibumi_roles.configuration.admin import people_changes
from tests.factories import by, give, mention, person, roles_on
from tests.smtp import text_of
from workitems.errors import Conflict, Invalid

TYPO = "nian@example.com"


@pytest.mark.parametrize(
    ("written", "stored"),
    [
        (" Ida@MÜLLER.example ", "ida@müller.example"),
        ("ida@XN--MLLER-KVA.example", "ida@müller.example"),
        ("ida@mu\u0308ller\u3002example", "ida@müller.example"),
        ("ida@straße.example", "ida@straße.example"),
        ("ida@xn--strae-oqa.example", "ida@straße.example"),
        ("ida@ab--cd.example", "ida@ab--cd.example"),
        ("ida@\uff45xample.com", "ida@example.com"),
        ("ida@ex\u0430mple.com", "ida@xn--exmple-4nf.com"),
        ("ida@\u0646\u0627\u0645\u0647\u200c\u0627\u06cc.example", "ida@نامه\u200c\u0627\u06cc.example"),
    ],
)
def test_an_address_has_one_stored_form(written, stored):
    assert clean_address(written) == clean_address(ascii_form(stored)) == stored


@pytest.mark.parametrize("mark", "\u200b\u200c\u200d\u200e\u202c\u2060\xad\ufe0f\u3164\U000e0041", ids=ascii)
def test_an_invisible_character_counts_nowhere(mark):
    plain = " ida@example.com "
    assert {clean_address(plain[:at] + mark + plain[at:]) for at in range(len(plain) + 1)} == {plain.strip()}


@pytest.mark.parametrize(
    "domain", ["example.com”", "☃.example", "ü" * 70 + ".example", "a..example", "a b.example"]
)
def test_a_domain_that_cannot_exist_is_refused(domain):
    with pytest.raises(Invalid, match="not a valid email address"):
        clean_address(f"ida@{domain}")


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.text("aZ-üßẞςΣİ☃\u0430\u200d\u200e\u0308\uff45.", max_size=8))
def test_storing_an_address_again_changes_nothing(label):
    stored = stored_form(f"ida@{label}.example")
    assert stored_form(stored) == stored


def test_every_spelling_is_one_account_whose_mail_goes_to_its_own_domain(scene, smtp):
    spellings = ["ida@straße.example", "ida@xn--strae-oqa.example\u200e"]
    for written, role in zip(spellings, ["viewer", "collaborator"], strict=True):
        actions.add(scene.project.pk, [mention(written)], [role], actor=by(scene.owner))
    assert {(spellings[0], "Viewer"), (spellings[0], "Collaborator")} <= roles_on(scene.project)
    assert {mail["To"] for mail in smtp.deliver()} == {"ida@xn--strae-oqa.example"}
    assert [[who.email for who in suggestions.users_matching(one)] for one in spellings] == [
        spellings[:1]
    ] * 2


def test_an_allowed_domain_is_allowed_in_either_spelling(scene, settings, monkeypatch):
    monkeypatch.setenv("SHIBUMI_INVITATION_DOMAINS", "XN--MLLER-KVA.example")
    settings.INVITATION_DOMAINS = environment.domains("SHIBUMI_INVITATION_DOMAINS")
    actions.add(scene.project.pk, [mention("ida@müller.example")], ["viewer"], actor=by(scene.owner))
    with pytest.raises(Invalid, match="only addresses at müller"):
        actions.add(scene.project.pk, [mention("ida@muller.example")], ["viewer"], actor=by(scene.owner))


def found(text):
    return [who.name for who in suggestions.users_matching(text)]


def test_a_withdrawn_invitee_leaves_the_picker_and_one_added_ahead_of_a_role_stays(scene):
    people_changes.add(people_changes.Edit(email="niall@example.com"), actor=by(scene.root))
    give(TYPO, "viewer", scene.project)
    assert found("nia") == ["niall@example.com", TYPO]
    actions.remove_all(scene.project.pk, mention(TYPO), actor=by(scene.owner))
    assert found("nia") == ["niall@example.com"]


@pytest.mark.parametrize("way", ["change", "add"])
def test_an_invitee_keeps_an_address_from_others_only_while_they_hold_a_role(scene, way):
    def take():
        if way == "add":
            people_changes.add(people_changes.Edit(email=TYPO, name="Vera"), actor=by(scene.root))
        else:
            invitations.change_address(scene.viewer.pk, TYPO, actor=by(scene.root))

    give(TYPO, "viewer", scene.project)
    invitee = User.objects.get(email=TYPO)
    with pytest.raises(Conflict, match="belongs to another user"):
        take()
    actions.remove_all(scene.project.pk, mention(TYPO), actor=by(scene.owner))
    take()
    invitee.refresh_from_db()
    assert (invitee.email, invitee.is_active) == (f"nian@withdrawn-{invitee.pk}.invalid", False)
    assert User.objects.get(email=TYPO).name.startswith("Vera")


def test_a_change_of_address_is_told_to_both_even_if_it_changes_again(db, smtp):
    vera = person("vera")
    for address in ("lind@example.com", "vera@example.org"):
        invitations.change_address(vera.pk, address, actor=operator())
    told = [
        (mail["To"], "from vera@example.com to lind@example.com" in text_of(mail)) for mail in smtp.deliver()
    ]
    assert sorted(told) == [
        ("lind@example.com", False),
        ("lind@example.com", True),
        ("vera@example.com", True),
        ("vera@example.org", False),
    ]


def test_a_closed_old_mailbox_does_not_mark_the_new_one_as_undelivered(db, smtp):
    vera = person("vera")
    invitations.change_address(vera.pk, "lind@example.com", actor=operator())
    vera.messages.filter(address="lind@example.com").delete()
    smtp.refuse("vera@example.com")
    assert smtp.deliver() == []
    assert not User.objects.get(pk=vera.pk).undelivered


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("山田太郎", "太郎"),
        ("山田太郎", "山田 太郎"),
        ("山田 太郎", "山田太郎"),
        ("佐藤さくら", "さくら"),
        ("李明", "明"),
        ("김민준", "민준"),
        ("Seán O\u2019Brien", "o'brien"),
        ("Sean O'Brien", "O\u2019Bri"),
        ("Ann Lloyd\u2013Reed", "lloyd-reed"),
        ("Ann Reed", "Ann Reed (u0@example.com)"),
        ("Ann Reed", '"Reed, Ann" <u0@example.com>;'),
    ],
)
def test_a_name_is_found_as_people_type_it(db, name, typed):
    for at, one in enumerate([name, "田中花子"]):
        standing.create_user(f"u{at}@example.com", name=one, actor=operator())
    assert found(typed) == [name]


@pytest.mark.parametrize("typed", ["ida@müller", "ida@xn--mller-kva.example"])
def test_a_filter_finds_an_international_address_in_either_spelling(scene, typed):
    ida = standing.create_user("ida@müller.example", name="Ida", actor=operator())
    give(ida, "viewer", scene.workstream)
    assert list(roster.visible_to(scene.project, typed)) == [ida]
    assert scene.workstream.assignments.get(roster.named(typed)).user == ida
