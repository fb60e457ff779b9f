"""A template's Preview tab: its page as the holder of the chosen roles would see it."""

from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse, QueryDict

from participants.people import Participant
from shibumi_roles.configuration import audience
from shibumi_roles.configuration.admin.navigation import frame
from shibumi_roles.configuration.admin.pages import Pages, fetch
from shibumi_roles.configuration.preview.page import Preview
from shibumi_roles.configuration.preview.samples import samples_of
from shibumi_roles.configuration.preview.tree import Place, make_up, places_of
from workitems import values
from workitems.models import Template, TemplateKind
from workitems.schema import Schema, schema_of

SOMEONE = Participant("alex@example.com", "Alex Example", id=0)


def _key(place: Place) -> str:
    return "-".join(str(template.pk) for template in place)


class Choices(forms.Form):
    """Where the item stands, the roles held on each level, and the values that decide about a tab.

    A level's field is named after its template and how far up it is, so that ticks outlast a change of
    place only where they still mean the same.
    """

    guest = forms.BooleanField(required=False, label="As a guest")

    def __init__(self, schema: Schema, template: Template, query: QueryDict) -> None:
        places = {_key(place): place for place in places_of(schema, template)}
        self.place = places.get(query.get("place", ""), next(iter(places.values())))
        self._levels = [f"on-{up}-{one.pk}" for up, one in enumerate(reversed(self.place))][::-1]
        data = query.copy()
        if "place" not in data:
            # A dashboard reports on its parent, so it would be all zeros for someone with no role there.
            owned = self._levels[-1] if template.kind == TemplateKind.ITEM else self._levels[-2:][0]
            data[owned] = str(schema.owner.pk)
        # An old address may name a place that is gone. The form then shows the one that is used instead.
        data["place"] = _key(self.place)
        super().__init__(data, label_suffix="")
        self.fields["place"] = forms.ChoiceField(
            label="Where it stands",
            choices=[(key, " › ".join(one.name for one in place)) for key, place in places.items()],
            widget=forms.Select if len(places) > 1 else forms.HiddenInput,
        )
        for name, level in zip(self._levels, self.place, strict=True):
            self.fields[name] = forms.TypedMultipleChoiceField(
                label=f"On this {level}" if name == self._levels[-1] else f"On the {level} above",
                choices=[(role.pk, role.name) for role in schema.roles_on(level.pk)],
                coerce=int,
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
        conditions = (tab.gate.condition for tab in schema.tabs_of(template.pk))
        self._deciding = {f"value-{one.attribute.pk}": one.attribute for one in conditions if one}
        samples = samples_of(schema)
        for name, attribute in self._deciding.items():
            offered = dict.fromkeys([*samples[attribute], ""])
            self.fields[name] = forms.ChoiceField(
                label=attribute.name,
                choices=[(value, values.display(attribute, value) or "Empty") for value in offered],
                required=False,
            )
            data.setdefault(name, samples[attribute][0])

    def level_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._levels]

    def value_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._deciding]

    def preview(self, schema: Schema) -> Preview:
        roles = [frozenset(self.cleaned_data[name]) for name in self._levels]
        chosen = {attribute.key: self.cleaned_data[name] for name, attribute in self._deciding.items()}
        return Preview(
            schema, make_up(schema, self.place, roles, chosen), is_guest=self.cleaned_data["guest"]
        )


def preview_page(pages: Pages, request: HttpRequest, pk: int) -> HttpResponse:
    config, template = fetch(request, Template, pk)
    schema = schema_of(config.app)
    choices = Choices(schema, template, request.GET)
    context = frame(template, "preview") | {"choices": choices, "template": template, "someone": SOMEONE}
    if choices.is_valid():
        context |= _shown(choices.preview(schema), request.GET.get("tab", ""))
    return pages.show(request, "preview/page", context)


def _shown(preview: Preview, tab_key: str) -> dict[str, Any]:
    schema, item = preview.schema, preview.item
    tab = next((one for one in preview.tabs if one.key == tab_key), next(iter(preview.tabs), None))
    return {
        "preview": preview,
        "open_tab": tab,
        "sections": preview.sections(tab) if tab else [],
        "hidden_tabs": [
            (one.name, audience.why_hidden(schema, one.gate, item.held, item.values))
            for one in preview.hidden_tabs
        ],
        "conditional_tabs": [
            (one.name, audience.condition_text(one.gate.condition))
            for one in preview.tabs
            if one.gate.condition
        ],
        "hidden_attributes": [
            (one.name, audience.visible_to(schema, one)) for one in preview.hidden_attributes
        ],
    }
