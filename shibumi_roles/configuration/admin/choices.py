"""An attribute's Choices page: rename its choices, merge them, and give them colours."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from participants.plans import fingerprint_of
from shibumi_roles.configuration import choices
from shibumi_roles.configuration.admin import asking
from shibumi_roles.configuration.admin.navigation import frame, url_of, url_of_list
from shibumi_roles.configuration.admin.pages import Pages, configuring_on_page, fetch, found, refused
from shibumi_roles.configuration.invariants import LONGEST_CHOICE
from shibumi_roles.configuration.names import store
from shibumi_roles.configuration.snapshot import KINDS, Snapshot, describe
from workitems.errors import Conflict, Refusal
from workitems.models import Attribute, BusinessRule, Colour, SavedFilter, Section, Tab
from workitems.text import counted, listed, one_line, quoted

COLOURS = [("", "No colour"), *Colour.choices]


class Outdated(Conflict):
    """The choices changed after the page was opened.

    There is no tick to go ahead: sent a second time, a swap of two names would undo itself.
    """

    def __init__(self) -> None:
        super().__init__(
            "These choices have changed since you opened the page, so nothing was saved. "
            "Here they are as they stand now."
        )


class ChoiceForm(forms.Form):
    """One choice's line."""

    name = forms.CharField(max_length=LONGEST_CHOICE, required=False)
    colour = forms.ChoiceField(choices=COLOURS, required=False, widget=forms.RadioSelect)

    def __init__(self, data: Any, attribute: Attribute, position: int) -> None:
        self.choice = attribute.choices[position]
        initial = {"name": self.choice, "colour": attribute.colours.get(self.choice, "")}
        super().__init__(data, prefix=f"choice-{position}", initial=initial)
        self.fields["name"].widget.attrs["aria-label"] = f"Name of {self.choice}"

    def clean_name(self) -> str:
        if not (name := one_line(self.cleaned_data["name"])):
            raise forms.ValidationError("Enter a name. To merge this choice into another, give it that name.")
        return name


def link_to(attribute: Attribute) -> SafeString:
    return format_html('<a href="{}">Rename, merge or colour</a>', url_of(attribute, "choices"))


def summary(attribute: Attribute) -> str:
    """For the list of attributes: the choices as items show them, and the way to their page."""
    coloured = ((attribute.colours.get(choice, ""), choice) for choice in attribute.choices)
    shown = format_html_join(" ", '<span class="choice-value" data-colour="{}">{}</span>', coloured)
    return shown and format_html('<div class="choice-list">{} {}</div>', shown, link_to(attribute))


def choices_page(pages: Pages, request: HttpRequest, pk: int) -> HttpResponse:
    config, attribute = fetch(request, Attribute, pk)
    lines, context = _lines(None, attribute), {}
    if request.method == "POST" and lines:
        try:
            _require_current(request, attribute)
            lines = _lines(request.POST, attribute)
            if all(line.is_valid() for line in lines):
                messages.success(request, _save(request, config, attribute, lines))
                return redirect(url_of_list(attribute))
        except Outdated as refusal:
            config, attribute = fetch(request, Attribute, pk)
            lines, context = _lines(None, attribute), refused(request, refusal)
        except Refusal as refusal:
            context = refused(request, refusal)
    context |= frame(attribute, "choices") | {
        "lines": lines,
        "errors": any(line.errors for line in lines),
        "seen": _state(attribute),
        "settings_url": url_of(attribute),
        "back": url_of_list(attribute),
    }
    return pages.show(request, "choices", context)


def _lines(data: Any, attribute: Attribute) -> list[ChoiceForm]:
    return [ChoiceForm(data, attribute, position) for position in range(len(attribute.choices))]


def _state(attribute: Attribute) -> str:
    return fingerprint_of([(choice, attribute.colours.get(choice)) for choice in attribute.choices])


def _require_current(request: HttpRequest, attribute: Attribute) -> None:
    if request.POST.get("seen") != _state(attribute):
        raise Outdated


def _save(request: HttpRequest, config: Snapshot, attribute: Attribute, lines: list[ChoiceForm]) -> str:
    """Returns what it did."""
    renames = _renames(lines)
    colours = {line.choice: colour for line in lines if (colour := line.cleaned_data["colour"])}
    with configuring_on_page(request, config.app) as change:
        now = Snapshot(config.app.pk)
        stored = found(now, Attribute, attribute.pk)
        _require_current(request, stored)
        _ask_about_merges(request, now, stored, renames)
        store(stored, colours=colours)
        mentions = choices.rename(change, now, stored, renames)
    if not renames:
        return f"Saved the colours of {describe(attribute)}."
    rewritten = [
        f"every stored value of {attribute.name}",
        *([counted(len(mentions.conditions), "condition")] if mentions.conditions else []),
        *([counted(len(mentions.actions), "rule action")] if mentions.actions else []),
        *(["the default"] if attribute.default in renames else []),
    ]
    done = ". ".join(choices.in_words(attribute.choices, renames).values())
    return f"{done}. This applies to {listed(rewritten)}."


def _renames(lines: list[ChoiceForm]) -> dict[str, str]:
    """Maps each renamed choice to its new name. Names that differ only in letter case become one."""
    typed = {line.choice: line.cleaned_data["name"] for line in lines}
    kept = choices.survivors(list(typed), {old: new for old, new in typed.items() if old != new})
    spelled = {name.casefold(): name for name in kept.values()}
    return {old: new for old, name in typed.items() if (new := spelled[name.casefold()]) != old}


def _ask_about_merges(
    request: HttpRequest, config: Snapshot, attribute: Attribute, renames: choices.Renames
) -> None:
    if not (merges := choices.merges(attribute.choices, renames)):
        return
    sentences = [
        f"{listed([quoted(old) for old in some])} become one choice, {quoted(renames.get(some[0], some[0]))}."
        for some in merges
    ]
    tests = choices.Mentions.of(config, attribute, [old for some in merges for old in some]).conditions
    if tests:
        sentences.append(f"The merged choice is then tested by {_briefly(tests)}.")
    asking.ask(request, " ".join(sentences), "Merge them. Their items cannot be told apart again.")


def _briefly(rows: Sequence[Model]) -> str:
    """Where some choices are used, in words.

    Tabs and rules are named, since they decide what people see and what happens. The rest are counted.
    """
    named = [describe(row) for row in rows if isinstance(row, Tab | BusinessRule)]
    counts = {model: sum(isinstance(row, model) for row in rows) for model in (Section, SavedFilter)}
    return listed(named + [counted(count, KINDS[model][0]) for model, count in counts.items() if count])
