"""Tells which edits an app has had since a file was downloaded from it."""

from dataclasses import dataclass

from shibumi_roles.configuration import dumping
from shibumi_roles.configuration.models import Version
from shibumi_roles.configuration.snapshot import Snapshot
from shibumi_roles.configuration.versions.keeping import versions_of
from workitems.models import App

UNKNOWN_ORIGIN = (
    "This file is not marked as a download from this app, so there is no telling whether "
    "it lacks newer edits. Check what would change."
)


@dataclass(frozen=True, slots=True)
class SinceDownload:
    edits: list[Version]
    is_known: bool = True


def since_download(app: App, text: str) -> SinceDownload:
    """The edits to the app since the file was downloaded. None count if all were taken back again."""
    origin = dumping.fingerprint_in(text)
    if origin == dumping.fingerprint(dumping.definition_of(Snapshot(app.pk))):
        return SinceDownload([])
    downloaded = versions_of(app).filter(fingerprint=origin).last()
    if downloaded is None:
        return SinceDownload([], is_known=False)
    return SinceDownload(list(versions_of(app).filter(number__gt=downloaded.number)))
