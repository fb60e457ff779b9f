"""The renames of choices that loading an app file brings about."""

from participants.history.choices import ChoiceRenames
from shibumi_roles.configuration.tables import Table, suggestion
from workitems.models import Attribute
from workitems.text import one_line, quoted

KEY = "renamed_choices"


def renames(entry: Table, stored: Attribute, as_of: int | None) -> dict[str, str]:
    """From the stored attribute's choices to the entry's. `as_of` marks the entry as an earlier one."""
    return _stated(entry, stored) if as_of is None else _back_to(entry, stored, as_of)


def _stated(entry: Table, stored: Attribute) -> dict[str, str]:
    """Those under the entry's `renamed_choices` that are still to be made.

    An old name cannot also be among the file's choices, or loading the file twice would rename twice.
    """
    table, choices = entry.table(KEY), [choice for _, choice in entry.texts("choices")]
    wanted = {choice.casefold(): choice for choice in choices}
    stated = {}
    for key in table.entries:
        old, new = one_line(key), table.text(key)
        if new.casefold() not in wanted:
            raise table.fault("", f"{quoted(new)} is not one of the choices.{suggestion(new, choices)}")
        if wanted.get(old.casefold()) not in (None, wanted[new.casefold()]):
            raise table.fault(
                "",
                f"{quoted(old)} is renamed, and is still among the choices. To give its name to another "
                "choice, use the attribute's Choices page, or a second file.",
            )
        if old.casefold() in stated:
            raise table.fault("", f"The choice {quoted(old)} is there twice.")
        stated[old.casefold()] = wanted[new.casefold()]
    return _to_make(stored, stated)


def _back_to(entry: Table, stored: Attribute, change_id: int) -> dict[str, str]:
    """Those that take back the renames since the entry was written. A merge cannot be split again."""
    choices = [choice for _, choice in entry.texts("choices")]
    former = ChoiceRenames.among([stored], [change_id]).former_names(change_id, stored.pk, choices)
    return _to_make(stored, {today.casefold(): then for today, then in former.items()})


def _to_make(stored: Attribute, by_folded_name: dict[str, str]) -> dict[str, str]:
    return {old: new for old in stored.choices if (new := by_folded_name.get(old.casefold(), old)) != old}
