"""Where mail goes when no server is named: one .eml file a message, which any mail program opens."""

import secrets
from collections.abc import Sequence
from pathlib import Path

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.base import BaseEmailBackend
from django.utils import timezone


class FolderBackend(BaseEmailBackend):
    def send_messages(self, email_messages: Sequence[EmailMessage]) -> int:
        folder = Path(settings.MAIL_DIR)
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for message in email_messages:
            # Names sort by time, and a file gets its ending only once it is whole.
            draft = folder / f"{timezone.now():%Y%m%d-%H%M%S-%f}-{secrets.token_hex(4)}.part"
            draft.write_bytes(message.message().as_bytes(linesep="\r\n"))
            draft.rename(draft.with_suffix(".eml"))
        return len(email_messages)
