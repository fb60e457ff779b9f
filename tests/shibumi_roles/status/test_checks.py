from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db.migrations.recorder import MigrationRecorder
from django.urls import reverse

from participants import actions, standing
from participants.actors import operator
from participants.models import User
from shibumi_roles.backups import last_backup
from shibumi_roles.sheets import pulse
from shibumi_roles.sheets.models import ImportJob, State
from shibumi_roles.status import heartbeat, report
from shibumi_roles.status.findings import Verdict
from tests.factories import by, mention
from tests.pages import Visitor, text_of

FINE, NOTE, TROUBLE = Verdict
OTTO = "otto@example.com"


@pytest.fixture
def wait(time_machine):
    time_machine.move_to("2100-01-04T12:00Z", tick=False)
    return lambda **span: time_machine.shift(timedelta(**span))


def add(scene):
    actions.add(scene.project.pk, [mention(OTTO)], ["viewer"], actor=by(scene.owner))


def finds(subject, verdict, words):
    finding = report.findings()[subject]
    assert finding.verdict is verdict, finding
    assert words in f"{finding.text} {finding.advice}"


def test_a_worker_that_is_absent_silent_or_stopped_needs_attention(db, wait):
    finds("Worker", TROUBLE, "No worker has run")
    heartbeat.beat()
    wait(seconds=90)
    finds("Worker", FINE, "90 seconds ago")
    wait(seconds=90)
    finds("Worker", TROUBLE, "for 3 minutes")
    heartbeat.note_stop()
    finds("Worker", TROUBLE, "was stopped")
    heartbeat.beat()
    finds("Worker", FINE, "Running")


def test_mail_that_waits_too_long_needs_attention(scene, smtp, wait):
    add(scene)
    wait(minutes=14)
    finds("Mail queue", FINE, "1 message waiting, the oldest for 14 minutes")
    smtp.refuse(OTTO, "452 4.2.2 Mailbox full")
    smtp.deliver()
    wait(minutes=2)
    finds("Mail queue", TROUBLE, "Mailbox full")
    finds("Mail server", NOTE, "Mailbox full")
    smtp.accept_all()
    smtp.deliver()
    finds("Mail queue", FINE, "No mail is waiting")


def test_a_daily_summary_is_late_only_after_its_time(scene, wait):
    User.objects.update(summaries="daily")
    add(scene)
    wait(hours=19)
    finds("Mail queue", FINE, "No mail is waiting. Held for later: 1 message")
    wait(minutes=80)
    finds("Mail queue", TROUBLE, "for 20 minutes")


def test_a_refused_address_is_a_note_for_two_weeks(scene, smtp, wait):
    smtp.refuse(OTTO, "550 5.1.1 No such mailbox")
    add(scene)
    smtp.deliver()
    finds("Refused mail", NOTE, "No such mailbox")
    finds("Mail server", FINE, str(smtp.port))
    wait(days=15)
    finds("Refused mail", FINE, "None")


def test_a_server_that_is_down_needs_attention(scene, smtp):
    smtp.stop()
    add(scene)
    smtp.deliver()
    finds("Mail server", TROUBLE, "has been failing")


def test_a_failing_server_shows_its_reply_until_a_test_mail_goes_through(scene, smtp, wait):
    def press_the_button():
        page = Visitor(scene.root, htmx=False)
        return text_of(page.client.post(reverse("send_test_mail"), follow=True))

    finds("Mail server", NOTE, "not been tried")
    smtp.refuse(reply="554 5.7.1 Relay access denied")
    add(scene)
    smtp.deliver()
    finds("Mail server", TROUBLE, "Relay access denied")
    assert "The test mail was not sent" in press_the_button()
    smtp.accept_all()
    assert "took a test mail for root@example.com" in press_the_button()
    finds("Mail server", FINE, "250")
    wait(seconds=11)
    smtp.deliver()
    assert [mail["To"] for mail in smtp.messages] == ["root@example.com", OTTO]


@pytest.mark.parametrize(
    ("site", "verdict"), [("http://localhost:8000", NOTE), ("https://roles.example.com", TROUBLE)]
)
def test_having_no_mail_server_is_trouble_except_in_a_trial(db, settings, site, verdict):
    settings.EMAIL_BACKEND, settings.SITE_URL = "shibumi_roles.mail_folder.FolderBackend", site
    finds("Mail server", verdict, "Mail is not set up")
    with pytest.raises(CommandError, match="no test mail was sent"):
        call_command("status", test_mail=OTTO)


def test_an_import_may_wait_behind_another_but_not_behind_nothing(scene, wait):
    job = {"user": scene.owner, "app": scene.app, "is_small": False}
    ImportJob.objects.create(**job, state=State.DONE)
    finds("Imports", FINE, "None")
    first, _ = (ImportJob.objects.create(**job, state=State.APPLYING) for _ in range(2))
    finds("Imports", FINE, "2 waiting")
    wait(minutes=6)
    finds("Imports", TROUBLE, "waited 6 minutes")
    with pulse.beating(first):
        finds("Imports", FINE, "1 import running, 1 waiting")


def test_only_a_backup_that_succeeds_is_recorded_and_an_old_one_is_trouble(
    transactional_db, tmp_path, wait, settings
):
    with pytest.raises(CommandError):
        call_command("backup", tmp_path)
    finds("Backup", NOTE, "None")
    call_command("backup", tmp_path / "nightly.gz")
    wait(days=7)
    finds("Backup", FINE, f"7 days ago, as {tmp_path / 'nightly.gz'}")
    wait(days=1)
    finds("Backup", TROUBLE, "8 days ago")
    settings.BACKUP_WARNING_DAYS = 0
    finds("Backup", FINE, "8 days ago")


def test_a_check_that_fails_is_trouble_and_hides_no_other(db, monkeypatch, caplog):
    monkeypatch.setattr(last_backup, "read", lambda: 1 / 0)
    finds("Backup", TROUBLE, "could not be checked")
    finds("Imports", FINE, "None")
    assert "ZeroDivisionError" in caplog.text


def test_only_enterprise_admins_see_trouble_on_the_first_page(scene):
    standing.set_app_admin(scene.app, scene.owner, actor=operator())
    root, app_admin = Visitor(scene.root, htmx=False), Visitor(scene.owner, htmx=False)
    assert "Needs attention Worker: No worker has run" in root.reads("admin:index")
    assert not {"Worker:", "Status"} & set(app_admin.reads("admin:index").split())
    heartbeat.beat()
    assert "Needs attention" not in root.reads("admin:index")


def test_the_command_sends_a_test_mail_to_a_sound_address_only(db, smtp):
    heartbeat.beat()
    with pytest.raises(CommandError, match="address"):
        call_command("status", test_mail="otto")
    call_command("status", test_mail=OTTO, stdout=(out := StringIO()))
    assert [mail["To"] for mail in smtp.messages] == [OTTO]
    assert "took a test mail" in out.getvalue()


def test_the_command_leaves_an_older_database_unmigrated(db):
    MigrationRecorder.Migration.objects.filter(app="sessions").delete()
    with pytest.raises(CommandError, match="from an older version"):
        call_command("status")
