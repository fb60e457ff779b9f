"""The checks of the mail queue and the mail server, and the test mail."""

from datetime import timedelta
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMessage
from django.db.models import Case, Count, Min, Q, When
from django.utils import timezone

from participants.mail import delivery, prospects, replies
from participants.mentions import clean_address
from participants.models import MailServer, Message, MessageState
from shibumi_roles.status.findings import Finding, Verdict, time_since
from workitems.errors import Conflict
from workitems.text import counted, one_line

LONGEST_WAIT = timedelta(minutes=15)
REFUSALS_SHOWN_FOR = timedelta(days=14)
THIS_MACHINE = {"localhost", "127.0.0.1", "::1"}


def queue() -> Finding:
    """Mail that is held on purpose, such as a daily summary, counts only from when it falls due."""
    now = timezone.now()
    queued = Message.objects.filter(state=MessageState.QUEUED)
    untouched = Q(attempts=0, error="")
    held = untouched & Q(next_try__gt=now)
    due_since = Case(When(untouched, then="next_try"), default="queued_at")
    found = queued.aggregate(
        held=Count("pk", filter=held), due=Count("pk", filter=~held), oldest=Min(due_since, filter=~held)
    )
    later = f" Held for later: {counted(found['held'], 'message')}." if found["held"] else ""
    if not found["due"]:
        return Finding(Verdict.FINE, f"No mail is waiting.{later}")
    text = f"{counted(found['due'], 'message')} waiting, the oldest for {time_since(found['oldest'])}.{later}"
    if now - found["oldest"] <= LONGEST_WAIT:
        return Finding(Verdict.FINE, text)
    if stuck := queued.exclude(error="").select_related("user").order_by("queued_at").first():
        return Finding(Verdict.TROUBLE, text, f"Mail to {stuck.user.email} met this: {one_line(stuck.error)}")
    return Finding(Verdict.TROUBLE, text, "Nothing is lost. Check the worker and the mail server.")


def refusals() -> Finding:
    """A mistyped address is its sender's to mend, so it raises no alarm."""
    since = timezone.now() - REFUSALS_SHOWN_FOR
    failed = Message.objects.filter(state=MessageState.FAILED, next_try__gt=since)
    period = f"in the last {REFUSALS_SHOWN_FOR.days} days"
    if (last := failed.select_related("user").order_by("next_try").last()) is None:
        return Finding(Verdict.FINE, f"None {period}.")
    how_many = counted(failed.count(), "message")
    return Finding(
        Verdict.NOTE,
        f"{how_many} {period}. The last, to {last.user.email}: {one_line(last.error)}",
        "Once the cause is mended, `shibumi-roles requeue_mail` queues them again.",
    )


def server() -> Finding:
    if prospects.goes_to_folder():
        is_trial = urlsplit(settings.SITE_URL).hostname in THIS_MACHINE
        return Finding(
            Verdict.NOTE if is_trial else Verdict.TROUBLE,
            f"{prospects.NOT_SET_UP}. It is saved in {settings.MAIL_DIR}, and reaches no one.",
            "Set `EMAIL_URL`, and start the server and the worker again.",
        )
    state, name = MailServer.current(), f"{settings.EMAIL_HOST}:{settings.EMAIL_PORT}"
    if state.replied_at is None:
        return Finding(Verdict.NOTE, f"{name} has not been tried yet.", "Send a test mail.")
    reply = f"The last try, {time_since(state.replied_at)} ago: {one_line(state.last_reply)}"
    if state.failures and state.failing_since:
        return Finding(
            Verdict.TROUBLE,
            f"{name} has been failing for {time_since(state.failing_since)}. {reply}",
            "Mail is kept, and tried again. Once the cause is mended, a test mail ends the pause.",
        )
    if state.replied_at == state.last_sent_at or replies.BLAMES_RECIPIENT.match(state.last_reply):
        return Finding(Verdict.FINE, f"{name}. {reply}")
    # Servers often put one mail off with a 4xx. If that goes on, the check of the queue tells.
    return Finding(
        Verdict.TROUBLE if state.last_reply.startswith("5") else Verdict.NOTE,
        f"{name} did not take the last mail. {reply}",
        "Mail is kept, and tried again. Once the cause is mended, send a test mail.",
    )


def send_test(address: str) -> str:
    """Send one mail now, past the queue, and say how it went. Raises a Refusal if it did not go."""
    if prospects.goes_to_folder():
        raise Conflict(f"{prospects.NOT_SET_UP}, so no test mail was sent. Set EMAIL_URL first.")
    mail = EmailMessage(
        subject="A test mail from Shibumi Roles",
        body=f"Mail from {settings.SITE_URL} reaches this address. There is nothing to do.\n",
        to=[clean_address(address)],
        headers={"Auto-Submitted": "auto-generated"},
    )
    try:
        reply = delivery.send_now(mail)
    except Conflict as refusal:
        raise Conflict(f"The test mail was not sent. {refusal}") from refusal
    return f"The mail server took a test mail for {mail.to[0]}. {one_line(reply)}".strip()
