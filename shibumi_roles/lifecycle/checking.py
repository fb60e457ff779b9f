"""What the planning of new items and of edits share: the actor's rights, and the list of problems."""

from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from datetime import datetime
from functools import cached_property

from participants import people
from participants.ceiling import Ceiling
from participants.ends.limits import EndLimits
from participants.held import HeldRoles
from participants.mentions import Mention
from participants.models import User
from participants.people import Participant
from participants.visibility import Sight, could_be_visible, hidden_refusal
from shibumi_roles.lifecycle.batch import Batch, RoleEdit
from workitems import values
from workitems.errors import Invalid, NotFound, Problem, Refusal
from workitems.limits import LARGEST_ID
from workitems.models import Attribute, Role, WorkItem
from workitems.rights import READ, Need
from workitems.schema import Schema


def clean_value(attribute: Attribute, given: str | Refusal) -> str:
    """The value in its stored form, or a refusal if it does not fit the attribute.

    A caller that could not read a value passes its refusal in its place. Raising that here means that it
    reaches only a user who may see the attribute.
    """
    if isinstance(given, Refusal):
        raise given
    return values.clean(attribute, given)


def value_required(attribute: Attribute) -> Invalid:
    return Invalid(f"{attribute} is required.")


class Checks:
    """Checks one batch against its user's rights, and collects the problems.

    For a business rule, `user` is an enterprise admin's stand-in and `sees_all` is set.
    """

    def __init__(self, user: User, schema: Schema, batch: Batch, *, sees_all: bool = False) -> None:
        self.user, self.schema, self.batch, self.sees_all = user, schema, batch, sees_all
        self.problems: list[Problem] = []
        item_ids = [pk for pk in batch.item_ids if 0 < pk <= LARGEST_ID]
        self.items = {item.pk: item for item in WorkItem.objects.filter(id__among=item_ids, app=batch.app_id)}
        self.ceiling = Ceiling(user, schema, self.items)
        self.end_limits = EndLimits(user, schema, self.items)
        self._participants = people.resolve_each(batch.app_id, batch.mentions)

    @cached_property
    def sight(self) -> Sight:
        return Sight(self.user, self.schema, self.items)

    @contextmanager
    def at(self, row: Hashable, field: str) -> Iterator[None]:
        """Note a refusal and carry on, so that every problem is reported at once."""
        try:
            yield
        except Refusal as refusal:
            self.problems.append(Problem(row, field, refusal.with_traceback(None)))

    def item(self, item_id: int, need: Need = READ) -> WorkItem:
        if item_id not in self.items:
            raise NotFound
        self.ceiling.access[item_id].require(need)
        return self.items[item_id]

    def attribute(self, template_id: int, attribute_id: int, held: HeldRoles) -> Attribute:
        """The attribute, or a refusal if it is unknown or hidden from the user.

        Ask before reading its value: a complaint about the value would give away its type or choices.
        """
        attribute = self.schema.attributes.get(attribute_id)
        if attribute is None or attribute.template_id != template_id:
            raise Invalid(f"{self.schema.templates[template_id].plural} have no such attribute.")
        if not self.sees_all and not could_be_visible(self.schema, attribute, held):
            raise hidden_refusal(self.schema, attribute, held)
        return attribute

    def role(self, role_id: int | None) -> Role:
        if role_id not in self.schema.roles:
            raise Invalid("There is no such role.")
        return self.schema.roles[role_id]

    def attribute_field(self, attribute_id: int) -> str:
        return attribute.api_name if (attribute := self.schema.attributes.get(attribute_id)) else ""

    def role_field(self, role_id: int | None) -> str:
        return role.api_name if role_id and (role := self.schema.roles.get(role_id)) else ""

    def participants(self, mentions: Iterable[Mention]) -> list[Participant]:
        found = []
        for mention in mentions:
            participant = self._participants[mention]
            if isinstance(participant, Refusal):
                raise participant
            found.append(participant)
        return list(dict.fromkeys(found))

    def ends(self, edit: RoleEdit) -> dict[Participant, datetime | None]:
        """The ends that the edit names."""
        found: dict[Participant, datetime | None] = {}
        for mention in (mention for mention in edit.add if mention in edit.ends):
            (who,) = self.participants([mention])
            if found.setdefault(who, edit.ends[mention]) != edit.ends[mention]:
                raise Invalid(f"{who} is here twice, with different ends. Keep one.")
        return found
