"""What the choices that history mentions are called today.

Renaming a choice is one record for the whole app, and records are never edited. So an earlier "set Status
to Red" still says Red, and whoever reads it, or undoes it, asks here what Red has become.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator

from participants.models import Event, EventKind
from workitems.models import Attribute, AttributeType
from workitems.schema import grouped


class ChoiceRenames:
    """The renames and merges of choices that came after some change."""

    def __init__(self, events: Iterable[Event] = ()) -> None:
        # By attribute and then by change, oldest first. One change renames all at once, as a swap needs.
        self._steps: dict[int, dict[int, dict[str, Event]]] = defaultdict(dict)
        for event in events:
            step = self._steps[event.data["attribute"]].setdefault(event.change_id, {})
            step[event.data["old"].casefold()] = event

    @classmethod
    def since(cls, change_id: int) -> "ChoiceRenames":
        events = Event.objects.filter(item=None, change__gt=change_id, kind=EventKind.CONFIGURED)
        return cls(events.filter(data__has_key="attribute").order_by("change_id"))

    @classmethod
    def among(cls, attributes: Iterable[Attribute], change_ids: Collection[int]) -> "ChoiceRenames":
        """The renames needed to read what these changes wrote to these attributes.

        It takes no query unless one of the attributes is a choice.
        """
        has_choices = any(attribute.type == AttributeType.CHOICE for attribute in attributes)
        return cls.since(min(change_ids)) if has_choices and change_ids else cls()

    @property
    def attribute_ids(self) -> list[int]:
        return list(self._steps)

    def today(self, change_id: int, attribute_id: int, value: str) -> str:
        """The present name of a value, given its name at the end of that change."""
        return [value, *(event.data["new"] for event in self._path(change_id, attribute_id, value))][-1]

    def former_names(self, change_id: int, attribute_id: int, choices: Iterable[str]) -> dict[str, str]:
        """Maps each choice's present name to the name that it had after that change.

        Where several were merged, it gives the one that took the others in.
        """

        def claim(choice: str) -> tuple[bool, bool]:
            path = list(self._path(change_id, attribute_id, choice))
            return not any(event.data["merged"] for event in path), bool(path)

        return {self.today(change_id, attribute_id, one): one for one in sorted(choices, key=claim)}

    def merged(self, change_id: int, attribute_id: int, choices: Iterable[str]) -> list[list[str]]:
        """The sets of that change's choices that have become one since."""
        alike = grouped(choices, lambda choice: self.today(change_id, attribute_id, choice))
        return [some for some in alike.values() if len(some) > 1]

    def _path(self, change_id: int, attribute_id: int, value: str) -> Iterator[Event]:
        for later_id, step in self._steps.get(attribute_id, {}).items():
            if later_id > change_id and (event := step.get(value.casefold())):
                yield event
                value = event.data["new"]
