"""The page of search results, and the short list that follows what is being typed."""

from collections.abc import Collection
from typing import Any

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants import suggestions
from participants.groups import listing
from participants.models import User
from participants.people import Participant
from participants.person.known import known_matching
from participants.views.replies import Request, number
from workitems.access import readable_among
from workitems.built_once import built_once
from workitems.models import Template
from workitems.paths import trails
from workitems.search import PathSearch, Search
from workitems.text import one_line

HITS_A_PAGE = 30
ITEMS_WHILE_TYPING = 7
PEOPLE_WHILE_TYPING = 4
GROUPS_WHILE_TYPING = 3


@require_safe
def results(request: Request) -> HttpResponse:
    """Pages by the last id shown, and gives no total: counting would visit every match."""
    text, after = one_line(request.GET.get("q", "")), number(request.GET.get("after"))
    people = [] if after else _people(request.user, text)
    context = _items(request.user, text, HITS_A_PAGE, after, by_path="by_path" in request.GET)
    context |= {"people": people, "may_be_more_people": len(people) == suggestions.MOST}
    groups = [] if after else _groups(request.user, text, suggestions.MOST)
    context |= {"groups": groups, "may_be_more_groups": len(groups) == suggestions.MOST}
    return render(request, "workspace/search.html", context)


@require_safe
def while_typing(request: Request) -> HttpResponse:
    text = one_line(request.GET.get("q", ""))
    context = _items(request.user, text, ITEMS_WHILE_TYPING)
    context["people"] = _people(request.user, text)[:PEOPLE_WHILE_TYPING]
    context["groups"] = _groups(request.user, text, GROUPS_WHILE_TYPING)
    return render(request, "search/quick.html", context)


def _items(user: User, text: str, most: int, after: int = 0, *, by_path: bool = False) -> dict[str, Any]:
    """The item with that number, then those with every word in their name, then those that need their path.

    With `by_path`, `after` is an id among the last kind.
    """
    exact_id = number(text.removeprefix("#"))
    exact = list(readable_among(user, [exact_id]).values()) if exact_id and not after else []
    others = Search(user, text, where=~Q(pk=exact_id) if exact_id else None)
    named = others.first(most + 1, after) if text and not by_path else []
    found = list(named)
    if len(found) <= most:
        found += PathSearch(user, text).first(most + 1, after if by_path else 0)
    hits = exact + found[:most]
    where = trails(user, [hit.pk for hit in hits])
    return {
        "search_text": text,
        "hits": [(hit, where[hit.pk]) for hit in hits],
        "template_names": dict(_template_names({hit.template_id for hit in hits})) if hits else {},
        "after": hits[-1].pk if len(found) > most else 0,
        "by_path": int(len(named) < most),
    }


@built_once
def _template_names(ids: Collection[int]) -> QuerySet[Template, tuple[int, str]]:
    return Template.objects.filter(id__among=ids).values_list("pk", "name")


def _groups(user: User, text: str, most: int) -> list[listing.GroupRow]:
    return [] if user.is_guest or not text else listing.first_matching(user, text, most)


def _people(user: User, text: str) -> list[Participant]:
    return [] if user.is_guest or not text else known_matching(user, text)
