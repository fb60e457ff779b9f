"""A picker names the person who was meant, or asks."""

import pytest

from participants import standing
from participants.actors import operator
from participants.models import Message, OpenResource, User
from tests.factories import UserFactory, give, person, roles_on
from tests.pages import Visitor, status_line, text_of
from tests.smtp import html_of
from tests.smtp import text_of as mail_text

ANN, BOB = ("Ann Reed", "ann@example.com"), ("Bob Li", "bob@example.com")


def chips(scene, text):
    return Visitor(scene.owner).post("suggestions", scene.project, text=text).context["chips"]


def offered(user, item, text):
    options = Visitor(user).get("suggestions", item, q=text).context["options"]
    return [(one.offer or one.participants[0].name, one.only_by_choice) for one in options]


def add(scene, who, **more):
    return Visitor(scene.owner).post("add_participants", scene.project, who=who, roles="viewer", **more)


@pytest.mark.parametrize("text", ["Otto Breg", "Oto Berg", "berg ottto", "OttoBerg", "Ottto", "Otto Bergman"])
def test_a_mistyped_name_offers_the_person_and_an_open_resource_only_by_choice(scene, text):
    expected = [("Otto Berg", False), (f"Add open resource “{text}”", True)]
    assert offered(scene.owner, scene.project, text) == expected
    refusal = add(scene, text)
    assert refusal.status_code == 422
    assert "Did you mean Otto Berg (otto@example.com)?" in refusal.text
    assert not OpenResource.objects.exists()


def test_a_near_match_is_no_deactivated_user_and_no_hidden_open_resource(scene):
    give("Merger Counsel", "viewer", scene.sibling)
    assert offered(scene.owner, scene.project, "Merger Cuonsel")[0] == ("Merger Counsel", False)
    standing.set_standing(scene.outsider.pk, is_active=False, actor=operator())
    for text in ("Merger Cuonsel", "Otto Breg"):
        assert offered(scene.collaborator, scene.project, text) == [(f"Add open resource “{text}”", True)]
    sent = {"who": "Merger Counsel", "roles": "viewer"}
    assert Visitor(scene.collaborator).post("add_participants", scene.project, **sent).status_code == 422
    assert add(scene, "Merger Counsel").status_code == 204


def test_an_exact_name_is_accepted_unless_two_have_it(scene):
    assert status_line(add(scene, "otto  BERG")) == "Added Otto Berg as Viewer."
    person("otto2", "Otto Berg")
    refusal = add(scene, "Otto Berg").text
    assert "could be" in refusal
    assert "otto@example.com" in refusal
    assert "otto2@example.com" in refusal
    assert roles_on(scene.project) == {("otto@example.com", "Viewer")}


def test_a_suggestion_says_what_access_someone_has_and_names_no_hidden_item(scene):
    assert "Has Admin: Owner on Apollo" in Visitor(scene.owner).reads("suggestions", scene.project, q="oliv")
    below = Visitor(scene.collaborator)
    assert "Has Admin from a higher level" in below.reads("suggestions", scene.project, q="oliv")
    assert "Has " not in below.reads("suggestions", scene.project, q="otto")


@pytest.mark.parametrize(
    "text",
    [
        "Ann Reed,ann@example.com\r\nBob Li,bob@example.com\r\n",
        "Ann Reed, ann@example.com\n\nBob Li, bob@example.com",
        "Name\tEmail\r\nAnn Reed\tann@example.com\r\nBob Li\tbob@example.com",
        '"E-mail address","Name"\nann@example.com,Ann Reed\nbob@example.com,Bob Li',
        "Ann Reed;ann@example.com\nBob Li;bob@example.com",
        '"Ann Reed","ann@example.com"\nbob@example.com,Bob Li',
        "Ann Reed\tann@example.com\nbob@example.com\tBob Li",
        "Ann\tReed\tann@example.com\tFinance\nBob\tLi\tbob@example.com\t",
        "Ann Reed (ann@example.com), Bob Li (bob@example.com)",
        "ann@example.com (Ann Reed); Bob Li (bob@example.com)",
        "Ann Reed <ann@example.com>; Bob Li <bob@example.com>; ann@example.com",
    ],
)
def test_a_paste_gives_named_people(scene, text):
    assert [(chip.who.name, chip.who.email) for chip in chips(scene, text)] == [ANN, BOB]
    assert add(scene, text).status_code == 204
    assert set(User.objects.filter(accepted_at=None).values_list("name", "email")) == {ANN, BOB}


def test_a_known_name_beside_an_address_is_a_person_of_their_own(scene):
    assert [chip.who.name for chip in chips(scene, "Otto Berg, vera@example.com")] == [
        "Otto Berg",
        "Vera Lind",
    ]
    assert [chip.who.name for chip in chips(scene, "Ann Reed, ann@example.com")] == ["Ann Reed"]


def test_no_entry_of_a_paste_is_dropped(scene):
    found = chips(scene, "Otto Breg\nnina@\n[Test lead]\nVera Lind")
    assert [(chip.text, bool(chip.problem)) for chip in found] == [
        ("Otto Breg", True),
        ("nina@", True),
        ("[Test lead]", False),
        ("Vera Lind", False),
    ]


def test_only_signed_up_users_who_are_no_guests_make_a_domain_the_organisations(scene):
    UserFactory(email="guest@supplier.example", is_guest=True)
    UserFactory(email="staff@branch.example")
    give("invited@partner.example", "viewer", scene.project)
    found = chips(scene, "a@example.com b@branch.example c@supplier.example d@partner.example")
    assert [chip.is_outside for chip in found] == [False, False, True, True]
    assert not any(chip.meant for chip in found)


@pytest.mark.parametrize(
    "domain", ["exmaple.com", "example.co", "exampel.com", "examplle.com", "example.con"]
)
def test_a_near_miss_of_a_domain_is_questioned_and_can_still_be_chosen(scene, domain):
    address = f"otto@{domain}"
    assert offered(scene.owner, scene.project, address) == [("Otto Berg", True), (f"Invite {address}", True)]
    assert "Did you mean example.com?" in add(scene, address).text
    assert not roles_on(scene.project)
    assert add(scene, [address, ""]).status_code == 204


def test_replace_all_waits_for_a_preview_that_names_the_successor(scene):
    owner, who = Visitor(scene.owner), {"who": "vera@example.com"}
    give(scene.outsider, "viewer", scene.workstream)
    before = roles_on(scene.workstream)
    seen = {"expect": owner.get("hand_on", scene.program, **who).context["plan"].fingerprint, "previewed": ""}
    assert owner.post("hand_on", scene.program, **who, **seen, successor="Otto Breg").status_code == 422
    for sent in (seen | {"successor": "otto@example.com"}, {"successor": "Otto Berg"}):
        shown = owner.post("hand_on", scene.program, **who, **sent)
        assert "1 role will move to Otto Berg" in text_of(shown)
    assert roles_on(scene.workstream) == before
    seen["previewed"] = "otto@example.com"
    assert owner.post("hand_on", scene.program, **who, **seen, successor="Otto Berg").status_code == 204


def test_handover_takes_exact_names_and_questions_a_mistyped_one(scene):
    root = Visitor(scene.root)
    assert "Did you mean Otto Berg" in root.post("handover", who="Vera Lind", successor="Otto Breg").text
    shown = root.post("handover", who="Vera Lind", successor="Otto Berg")
    assert "1 role will move to Otto Berg" in text_of(shown)
    assert ("vera@example.com", "Viewer") in roles_on(scene.workstream)


def test_a_message_goes_with_the_summary_and_the_invitation_as_text(scene, smtp):
    add(scene, "otto@example.com; nina@example.com", note="See <b>you</b>\r\non Monday")
    mails = smtp.deliver()
    assert len(mails) == 2
    for mail in mails:
        assert "> See <b>you</b>\n> on Monday" in mail_text(mail).replace("\r\n", "\n")
        assert "See &lt;b&gt;you&lt;/b&gt;<br>on Monday" in html_of(mail)


def test_too_long_a_message_is_refused_whole(scene):
    assert "at most 1,000 characters" in add(scene, "otto@example.com", note="x" * 1_001).text
    assert not roles_on(scene.project)
    assert add(scene, "otto@example.com", note="x" * 1_000).status_code == 204


def test_without_notify_no_one_is_mailed_and_the_status_line_says_so(scene):
    said = status_line(add(scene, "otto@example.com; nina@example.com", notify="off"))
    assert said.endswith("No one was mailed. Newcomers cannot sign in until you press Invite beside them.")
    assert not Message.objects.exists()
