from email.header import Header
from typing import Any

from django.core.mail import EmailMultiAlternatives


class Mail(EmailMultiAlternatives):
    """Folds a long subject so that it starts on the header's own line.

    Django encodes a subject without leaving room for "Subject: ". The first line is then left empty, and
    some mail programs show the subject with a space before it.
    """

    def message(self) -> Any:
        message = super().message()
        if not self.subject.isascii():
            folded: Any = Header(str(self.subject), "utf-8", header_name="Subject")
            message.replace_header("Subject", folded)
        return message
