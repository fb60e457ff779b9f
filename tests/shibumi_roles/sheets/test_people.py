import csv
import io

import pytest
from django.core.management import CommandError, call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext

from participants.actors import operator
from participants.invitations import change_address
from participants.models import User
from participants.standing import set_standing
from tests.factories import give, make_item, person, roles_on


@pytest.fixture
def run(scene, tmp_path):
    """Imports a project for each cell, with that cell as its Viewers."""

    def run(cells, *flags, email="olivia@example.com"):
        file, out = tmp_path / "plan.csv", io.StringIO()
        with file.open("w", newline="", encoding="utf-8") as stream:
            rows = [(f"P{n}", cell) for n, cell in enumerate(cells)]
            csv.writer(stream, quoting=csv.QUOTE_ALL).writerows([("Name", "Viewer"), *rows])
        place = ["--app", "Portfolio", "--under", scene.sibling.pk]
        call_command("import_items", file, *place, "--as", email, *flags, stdout=out)
        run.said = out.getvalue()
        items = scene.sibling.children.order_by("name")
        return [sorted(who for who, _ in roles_on(item)) for item in items]

    return run


def test_every_spelling_of_an_address_is_that_address(run):
    cells = [
        "Ida Moss (ida@example.com)",
        "Ida Moss <ida@example.com<mailto:Ida@example.com>>",
        "Ida Moss [mailto:ida@example.com]",
        "Moss, Ida (Tax, EMEA) [ida@example.com]",
        "ida@example.com<mailto:ida@example.com>",
        "ida@example.com (Ida Moss)",
        "ida@example.com[50%]",
        "[Ida Moss](mailto:ida@example.com)",
        "[ida@example.com](mailto:ida@example.com)",
        "Ida Moss - ida@example.com",
        "SMTP:ida@example.com",
        "i:0#.f|membership|ida@example.com",
        "Ida (ida@example.com) <ida@example.com>; N/A",
    ]
    assert run(cells) == [["ida@example.com"]] * len(cells)


@pytest.mark.parametrize(
    "cell", ["Ida <ida@example.com<mailto:eve@example.com>>", "[ida@example.com]", "ida moss@example.com"]
)
def test_a_doubtful_address_is_refused(run, cell):
    with pytest.raises(CommandError, match="Row 2, column B"):
        run([cell])


@pytest.mark.parametrize(
    ("cells", "holders"),
    [
        (["Moss, Ida; Poe, Al", "Moss, Tom"], [["Moss, Ida", "Poe, Al"], ["Moss, Tom"]]),
        (["Moss,Ida;Poe,Al"], [["Moss,Ida", "Poe,Al"]]),
        (["Moss, Ida[50%],Poe, Al"], [["Moss, Ida", "Poe, Al"]]),
        (["Moss, Ida (Tax, EMEA)\nChef"], [["Chef", "Moss, Ida (Tax, EMEA)"]]),
        (["Moss, Ida", "Poe, Al", "Fry, Jo"], [["Moss, Ida"], ["Poe, Al"], ["Fry, Jo"]]),
        (["Lind, Vera", "Poe, Al"], [["Lind, Vera"], ["Poe, Al"]]),
        (['"Moss, Ida"', "Al Poe, Jr."], [["Moss, Ida"], ["Al Poe, Jr."]]),
        (["Chef, Cook", "Chef"], [["Chef", "Cook"], ["Chef"]]),
        (["Ida Moss, Al Poe; Jo Fry"], [["Al Poe", "Ida Moss", "Jo Fry"]]),
        (["Chef[25 %],Cook", "Cook [200%];Sand[3 tons]"], [["Chef", "Cook"], ["Cook", "Sand"]]),
        (["[Chef[50%], Cook]; Room [2]"], [["Chef[50%], Cook", "Room [2]"]]),
        (["Ida Moss;#4;#Al Poe;#17"], [["Al Poe", "Ida Moss"]]),
        (["Yes", "n.a.", "'-", "(Unassigned)", "?", "TBD", "[No]"], [[], [], [], [], [], ["TBD"], ["No"]]),
    ],
)
def test_a_column_is_cut_into_the_people_that_it_means(run, cells, holders):
    assert run(cells) == holders


def test_a_comma_that_nothing_settles_is_mentioned_and_can_be_answered(run):
    assert run(["Moss, Ida"]) == [["Ida", "Moss"]]
    assert "--surname-first" in run.said
    assert run(["Moss, Ida, Poe, Al"], "--surname-first") == [["Moss, Ida", "Poe, Al"]]
    assert run(["Moss, Ida; Poe, Al"], "--no-surname-first") == [["Al", "Ida", "Moss", "Poe"]]
    assert run(["Fry, Jo"], "--person", "Fry, Jo=jo@example.com") == [["jo@example.com"]]


def test_a_users_name_is_taken_only_when_told(run):
    with pytest.raises(CommandError, match=r'--person "Vera Lind=vera@example\.com".*--match-names'):
        run(["Vera Lind"])
    assert run(["vera  lind; Al Poe"], "--match-names") == [["Al Poe", "vera@example.com"]]
    with pytest.raises(CommandError, match="“Carlos Nunez” is a user's name"):
        run(["Carlos Nunez"], "--match-names")
    twin = person("twin", "Vera Lind")
    set_standing(twin.pk, is_active=False, actor=operator())
    with pytest.raises(CommandError, match="is the name of 2 users"):
        run(["Vera Lind"], "--match-names")


def test_person_makes_a_name_anyone_or_nobody(run):
    answers = ["al poe=al@example.com", "Vera Lind=[Chef]", "Jo Fry=", "No=otto@example.com", "Typo="]
    flags = [word for answer in answers for word in ("--person", answer)]
    cells = ["Al Poe[50%]; Jo Fry", "Vera Lind", "No"]
    holders = [["al@example.com"], ["Chef"], ["otto@example.com"]]
    assert run(cells, "--match-names", *flags) == holders
    assert "No role column has “typo”" in run.said
    assert User.objects.get(email="al@example.com").name == "Al Poe"
    assert run(["Jo Fry", "-", "n/a"], "--person", "Jo Fry=") == holders
    with pytest.raises(CommandError, match="is not a valid email address"):
        run(cells, "--person", "Al Poe=al@@example.com")


def test_an_old_export_keeps_the_role_of_someone_whose_address_changed(run, scene):
    give(scene.viewer, "viewer", make_item(scene.sibling, "Project", "P0"))
    for address in ("v.lind@example.com", "v.ek@example.com"):
        change_address(scene.viewer.pk, address, actor=operator())
    assert run(["Vera@example.com"] * 2) == [["v.ek@example.com"]] * 2
    assert "vera@example.com is v.ek@example.com" in run.said
    assert not User.objects.filter(email="vera@example.com").exists()

    person("vera", "Vera Holm")
    with pytest.raises(CommandError, match=r"former address of v\.ek@example\.com"):
        run(["vera@example.com"])
    both = ["v.ek@example.com", "vera@example.com"]
    assert run(["; ".join(both)])[0] == both
    assert run([both[1]], "--person", "vera@example.com=vera@example.com")[0] == [both[1]]


def test_a_former_address_gives_no_new_role_unasked(run, scene):
    change_address(scene.viewer.pk, "v.ek@example.com", actor=operator())
    with pytest.raises(CommandError, match=r'--person "vera@example\.com=v\.ek@example\.com"'):
        run(["vera@example.com"])
    assert run(["vera@example.com"], "--person", "vera@example.com=v.ek@example.com") == [
        ["v.ek@example.com"]
    ]


def test_more_names_take_no_more_queries(load, scene):
    def queries(count):
        rows = "".join(f'Q{count}-{n},"Moss, A{count}x{n}; Vera Lind"\n' for n in range(count))
        with CaptureQueriesContext(connection) as captured:
            load(f"Name,Viewer\n{rows}", under=scene.sibling, match_names=True)
        return len(captured)

    queries(1)
    assert queries(2) == queries(6)
