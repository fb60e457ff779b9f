"""The values that a new item starts with: its defaults, and over them what its creator gives."""

from participants.held import HeldRoles
from participants.visibility import hidden_refusal, is_visible, with_own_hosts
from shibumi_roles.lifecycle.batch import Draft
from shibumi_roles.lifecycle.checking import Checks, clean_value, value_required
from workitems import values
from workitems.models import Attribute
from workitems.schema import grouped


class FirstValues:
    """Works out the values of the new items in one batch.

    What is refused is noted in `checks`. `held` are the roles that the creator will hold on the item.
    """

    def __init__(self, checks: Checks) -> None:
        self.checks, self.schema = checks, checks.schema
        self._defaults = {pk: values.defaults(self.schema.attributes_of(pk)) for pk in self.schema.templates}
        required = (one for one in self.schema.attributes.values() if one.required)
        self._required = grouped(required, lambda one: one.template_id)

    def defaults(self, template_id: int) -> dict[str, str]:
        return dict(self._defaults[template_id])

    def of_draft(self, draft: Draft, held: HeldRoles) -> dict[str, str]:
        checks, defaults = self.checks, self._defaults[draft.template_id]
        # Taking a default away is a write like any other, and stands here as empty text.
        written: dict[Attribute, str] = {}
        unread = set(draft.values)
        for attribute_id, text in draft.values.items():
            with checks.at(draft.row, checks.attribute_field(attribute_id)):
                attribute = checks.attribute(draft.template_id, attribute_id, held)
                if (value := clean_value(attribute, text)) or attribute.default:
                    written[attribute] = value
                unread.remove(attribute_id)
        if defaults and draft.left_empty:
            attributes = self.schema.attributes_of(draft.template_id)
            empty = [a for a in attributes if a.default and a.pk in draft.left_empty and a not in written]
            hidden = self._hidden(empty, held, written)
            written |= {attribute: "" for attribute in empty if attribute not in hidden}
        refused = [] if checks.sees_all else self._out_of_reach(held, written)
        for attribute in refused:
            with checks.at(draft.row, attribute.api_name):
                raise hidden_refusal(self.schema, attribute, held)
        result = self._after(draft.template_id, written)
        missing = [
            one
            for one in self._required.get(draft.template_id, ())
            if one.key not in result and (one.pk in draft.asked or one.pk in draft.values)
        ]
        # Refused writes would open tabs that stay shut, so what is missing is judged without them.
        allowed = (
            {attribute: value for attribute, value in written.items() if attribute not in refused}
            if refused
            else written
        )
        excused = [*refused, *self._hidden(missing, held, allowed)]
        for attribute in (one for one in missing if one not in excused and one.pk not in unread):
            with checks.at(draft.row, attribute.api_name):
                raise value_required(attribute)
        return result

    def _after(self, template_id: int, written: dict[Attribute, str]) -> dict[str, str]:
        merged = self._defaults[template_id] | {attribute.key: value for attribute, value in written.items()}
        return {key: value for key, value in merged.items() if value}

    def _hidden(
        self, attributes: list[Attribute], held: HeldRoles, written: dict[Attribute, str]
    ) -> list[Attribute]:
        """The attributes that the creator would not see after these writes."""
        if not attributes:
            return []
        template_id = attributes[0].template_id
        filled = self._after(template_id, written)
        held = with_own_hosts(self.schema, template_id, held, filled)
        return [one for one in attributes if not is_visible(self.schema, one, held, filled)]

    def _out_of_reach(self, held: HeldRoles, written: dict[Attribute, str]) -> list[Attribute]:
        """The attributes that the creator may not write, since their tab is hidden.

        Filling in one value may open the tab of the next, but each must still be visible at the end.
        """
        gated = waiting = [attribute for attribute in written if attribute.pk in self.schema.gates]
        while waiting:
            done = {attribute: value for attribute, value in written.items() if attribute not in waiting}
            still = self._hidden(waiting, held, done)
            if still == waiting:
                return still
            waiting = still
        return self._hidden(gated, held, written)
