"""What a load would do, as lines for a terminal."""

from collections.abc import Iterator

from shibumi_roles.configuration.models import Version
from shibumi_roles.configuration.versions.differences import Difference
from shibumi_roles.configuration.versions.outcomes import Outcome

WOULD = {"Added": "Add", "Changed": "Change", "Deleted": "Delete"}


def what_would_change(outcome: Outcome) -> Iterator[str]:
    app, version = outcome.app, outcome.version
    if version is None:
        yield f"{app.name} already matches the file."
        return
    yield f"Loading the file would {'create' if outcome.is_new else 'update'} {app.name} ({app.api_name}):"
    for difference in version.differences:
        yield from _lines(difference)
    yield from (f"{line}. Stored values would follow." for line in version.renamed)
    yield from (f"It would drop {values}." for values in version.dropped)
    if outcome.levels:
        yield outcome.levels
    if outcome.exposure:
        yield str(outcome.exposure)
    if outcome.edits:
        yield edits_since_download(outcome.edits)


def edits_since_download(edits: list[Version]) -> str:
    lines = ["The app was edited after the file was downloaded. The file undoes whichever of these it lacks:"]
    for edit in edits:
        lines.append(f"  {edit}, {edit.at:%Y-%m-%d %H:%M %Z}: {edit.author}")
        lines += [f"    {one['verb']} {one['subject']}" for one in edit.differences]
    return "\n".join(lines)


def _lines(difference: Difference) -> Iterator[str]:
    yield f"  {WOULD[difference['verb']]} {difference['subject']}"
    for setting in difference["settings"]:
        sides = [setting["old"], setting["new"]]
        shown = (
            [side or "(none)" for side in sides] if difference["verb"] == "Changed" else filter(None, sides)
        )
        yield f"    {setting['label']}: {' -> '.join(shown)}"
