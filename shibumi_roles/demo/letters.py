"""Reads the mail folder."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from email import message_from_bytes, policy
from pathlib import Path

from django.conf import settings

OWN_SITE = r"http://127\.0\.0\.1(?::[0-9]+)?"
OWN_ADDRESS = re.compile(rf"{OWN_SITE}(/\S*)")


@dataclass(frozen=True, slots=True)
class Letter:
    key: str
    to: str
    subject: str
    sent_at: datetime
    text: str
    html: str

    @property
    def pieces(self) -> list[tuple[str, str]]:
        """Text and the link after it, in turn. Links are paths, as the demo may be on another port by now."""
        parts = [*OWN_ADDRESS.split(self.text), ""]
        return list(zip(parts[::2], parts[1::2], strict=True))

    @property
    def framed_html(self) -> str:
        """Its links lead out of the frame, to the demo's present port."""
        return re.sub(f'href="{OWN_SITE}/', 'target="_top" href="/', self.html)


def files() -> dict[str, Path]:
    """By key, the newest first."""
    return {path.stem: path for path in sorted(Path(settings.MAIL_DIR).glob("*.eml"), reverse=True)}


def read(path: Path) -> Letter:
    message = message_from_bytes(path.read_bytes(), policy=policy.default)
    sent_at = datetime.fromtimestamp(path.stat().st_mtime, UTC)
    bodies = (message.get_body([kind]) for kind in ("plain", "html"))
    text, html = (body.get_content() if body else "" for body in bodies)
    return Letter(path.stem, message.get("To", ""), message.get("Subject", ""), sent_at, text, html)
