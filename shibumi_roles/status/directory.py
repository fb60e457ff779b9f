"""Whether the organisation's directory gets through."""

from datetime import datetime, timedelta
from http import HTTPStatus

from django.utils import timezone

from shibumi_roles.scim import activity, tokens
from shibumi_roles.scim.models import DirectoryUser, ScimToken
from shibumi_roles.status.findings import Finding, Verdict, time_since

RECENT = timedelta(days=1)
EXPIRY_WARNING = timedelta(days=14)
NEW_TOKEN = "Make a token under Configuration › Directory, and enter it in the directory."


def requests() -> Finding | None:
    """The last request and the last error. None where no directory was ever connected."""
    stored = list(ScimToken.objects.all())
    if not stored:
        if not DirectoryUser.objects.exclude(user=None).exists():
            return None
        return Finding(
            Verdict.NOTE, "There is no token, so the directory can change nothing here.", NEW_TOKEN
        )
    used, working = activity.last_used(stored), list(tokens.working())
    last_request = max(used.values(), default=None)
    said = f"The last request was {time_since(last_request)} ago." if last_request else "No request has come."
    if error := activity.last_error():
        said += (
            f" The last error was {time_since(error.at)} ago: {error.request_line} was answered "
            f"{error.status}. {error.detail}"
        )
    if not working:
        return Finding(
            Verdict.TROUBLE, f"Every token has expired, so leavers keep their access. {said}", NEW_TOKEN
        )
    if error and _is_recent(error.at):
        if error.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            return Finding(Verdict.TROUBLE, said, "The log has the cause.")
        return Finding(
            Verdict.NOTE, said, "That request changed nothing. The directory's own log has any others."
        )
    if (
        (wrong := activity.last_wrong_token())
        and _is_recent(wrong)
        and not (last_request and last_request > wrong)
    ):
        said += f" An unknown, expired or revoked token was refused {time_since(wrong)} ago."
        return Finding(Verdict.NOTE, said, f"If that was your directory, it needs a new one. {NEW_TOKEN}")
    in_use = [token for token in working if token in used] or working
    if all(token.expires_at and token.expires_at < timezone.now() + EXPIRY_WARNING for token in in_use):
        return Finding(
            Verdict.NOTE, f"{said} Its token expires within {EXPIRY_WARNING.days} days.", NEW_TOKEN
        )
    if not last_request:
        return Finding(
            Verdict.NOTE, said, "Enter the address and a token in the directory, and test the connection."
        )
    return Finding(Verdict.FINE, said if error else f"{said} There is no error on record.")


def _is_recent(moment: datetime) -> bool:
    return timezone.now() - moment < RECENT
