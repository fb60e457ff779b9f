import io

import pytest
from django.core.management import CommandError, call_command

from participants.models import Change, Message
from tests.shibumi_roles.sheets.test_workbooks import xlsx


@pytest.fixture
def command(scene, cost, tmp_path):
    file = tmp_path / "plan.csv"
    file.write_text("Title,Whole cost,Owner,Notes\nSite,withheld,nia@example.com,x\n")

    def run(*flags, file=file, email="Olivia@example.com"):
        out = io.StringIO()
        place = ["--app", "Portfolio", "--under", scene.sibling.pk]
        call_command("import_items", file, *place, "--as", email, "--map", "Title=Name", *flags, stdout=out)
        return out.getvalue().splitlines()

    return run


def test_a_dry_run_says_what_the_import_then_does(command, scene):
    dry = command("--skip-invalid", "--dry-run")
    assert dry == [
        "Dry run: nothing was saved.",
        "Items created: 1 (Project 1)",
        "Roles added: 1 (Owner 1)",
        "People invited: 1 (nia@example.com)",
        "Ignored columns: D (Notes)",
        "Cells skipped: 1",
        "Row 2, column B (Whole cost): “withheld” is not a number. Write it like 1250.5.",
        "",
        "The tree afterwards (+ new, ~ changed):",
        f"  {scene.program.name} (Program)",
        f"    {scene.sibling.name} (Workstream)",
        "    + Site (Project)",
        "          Owner: nia@example.com",
    ]
    assert not scene.sibling.children.exists()
    assert command("--skip-invalid") == ["Imported.", *dry[1:-6], f"Change: {Change.objects.latest('pk').pk}"]
    assert command("--skip-invalid")[:2] == ["Nothing to change.", "Items unchanged: 1"]


def test_no_mail_queues_none(command):
    assert "People added without mail: 1 (nia@example.com)" in command("--skip-invalid", "--no-mail")
    assert not Message.objects.exists()


def test_errors_name_their_cause(command, tmp_path):
    with pytest.raises(CommandError, match="1 problem:\nRow 2, column B"):
        command()
    with pytest.raises(CommandError, match="No such file"):
        command(file=tmp_path / "absent.csv")
    with pytest.raises(CommandError, match="is not a mapping"):
        command("--map", "Notes")
    with pytest.raises(CommandError, match=r"nobody@example\.com"):
        command(email="nobody@example.com")


def test_it_says_how_it_read_the_file_and_takes_other_answers(command, scene, tmp_path):
    file = tmp_path / "plan.dat"
    file.write_bytes(xlsx(Cover={"A1": ["Read me"]}, Plan={"A2": ["Title"], "A3": ["Site"]}))
    assert command("--dry-run", file=file)[:2] == [
        "Worksheet: “Plan”. Use --sheet for “Cover”.",
        "Headers: row 2.",
    ]
    with pytest.raises(CommandError, match="no worksheet “Costs”"):
        command("--sheet", "Costs", file=file)
    file.write_bytes("Title;Whole cost\nČech;1,250\n".encode("cp1250"))
    guessed = command("--dry-run", "--decimal-mark", ".", "--date-order", "DMY", file=file)
    assert guessed[0].startswith("Encoding: windows-1252, a guess.")
    with pytest.raises(CommandError, match="--date-order takes “dmy” or “mdy”"):
        command("--date-order", "Start=ymd", file=file)
    assert command("--encoding", "cp1250", "--decimal-mark", "Whole cost=,", file=file)[0] == "Imported."
    assert scene.sibling.children.get().name == "Čech"
