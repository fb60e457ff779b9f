"""Takes a person out of the configurations that apps had earlier, and out of what their changes say."""

from collections.abc import Callable
from typing import Any

from participants import mentions
from shibumi_roles.configuration.models import Version
from shibumi_roles.configuration.versions import recipients
from shibumi_roles.erasure.traces import Traces

Redact = Callable[[str], str]

COLUMNS = ["definition", "differences", "dropped", "renamed"]
# The keys under which people's own words stand. The others hold API names and fixed words, which must stay.
IN_DEFINITIONS = {"name", "title", "value", "choices", "default", "help", "unit", "to", "text"}
IN_DIFFERENCES = {"subject", "old", "new"}


def redact_all(traces: Traces, redact: Redact) -> None:
    # For each app, the entries of rules that meant them in the version before.
    earlier: dict[int, set[str]] = {}
    for pk in list(Version.objects.order_by("number").values_list("pk", flat=True)):
        version = Version.objects.get(pk=pk)
        stored = repr([getattr(version, column) for column in COLUMNS])
        replaced = _replace_in_rules(version, traces)
        _replace_in_differences(version, traces, old=earlier.get(version.app_id, set()), new=replaced)
        earlier[version.app_id] = replaced
        version.definition = _redacted(version.definition, IN_DEFINITIONS, redact)
        version.differences = _redacted(version.differences, IN_DIFFERENCES, redact)
        version.dropped, version.renamed = [*map(redact, version.dropped)], [*map(redact, version.renamed)]
        if repr([getattr(version, column) for column in COLUMNS]) != stored:
            version.save(update_fields=COLUMNS)


def _replace_in_rules(version: Version, traces: Traces) -> set[str]:
    """The name beside the address goes too, and so does an address of theirs that is another's now.

    Returns the entries that it replaced.
    """
    replaced = set()
    ids, former = {account.pk for account in traces.accounts}, traces.accounts[0]
    for action in recipients.actions_naming_anyone(version.definition):
        theirs = [e for e in action["named"] if e.get("user") in ids or _is_theirs(e["text"], traces)]
        for entry in theirs:
            replaced.add(entry["text"])
            entry.update(text=former.email, user=former.pk)
        if theirs:
            action["to"] = "; ".join(dict.fromkeys(entry["text"] for entry in action["named"]))
    return replaced


def _replace_in_differences(version: Version, traces: Traces, *, old: set[str], new: set[str]) -> None:
    """`old` and `new` are the entries that meant them on each side, whoever has the address now."""
    former = traces.accounts[0]
    for setting in (one for difference in version.differences for one in difference["settings"]):
        for side, meant in (("old", old), ("new", new)) if setting["label"] == "To" else ():
            entries = mentions.entries(setting[side])
            written = [former.email if one in meant or _is_theirs(one, traces) else one for one in entries]
            if written != entries:
                setting[side] = "; ".join(written)


def _is_theirs(entry: str, traces: Traces) -> bool:
    who = recipients.mention_in(entry)
    return who is not None and who.text in traces.addresses


def _redacted(part: Any, keys: set[str], redact: Redact, key: str = "") -> Any:
    if isinstance(part, str):
        return redact(part) if key in keys else part
    if isinstance(part, list):
        entries = [_redacted(each, keys, redact, key) for each in part]
        return list(dict.fromkeys(entries)) if key == "choices" else entries
    if key == "colours":
        return {redact(choice): colour for choice, colour in part.items()}
    if isinstance(part, dict):
        return {name: _redacted(each, keys, redact, name) for name, each in part.items()}
    return part
