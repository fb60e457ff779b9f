from django.db.models import Q, prefetch_related_objects
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from participants.views.replies import Request, number
from shibumi_roles.workspace.navigation import trails
from workitems.access import readable_among
from workitems.search import Search
from workitems.text import one_line

HITS_A_PAGE = 30


@require_safe
def results(request: Request) -> HttpResponse:
    """Pages by the last id shown, and gives no total: counting would visit every match."""
    text, after = one_line(request.GET.get("q", "")), number(request.GET.get("after"))
    exact_id = number(text.removeprefix("#"))
    found = Search(request.user, text, where=~Q(pk=exact_id)).first(HITS_A_PAGE + 1, after) if text else []
    exact = list(readable_among(request.user, [exact_id]).values()) if exact_id and not after else []
    hits = exact + found[:HITS_A_PAGE]
    prefetch_related_objects(hits, "template")
    where = trails(request.user, [hit.pk for hit in hits])
    context = {
        "search_text": text,
        "hits": [(hit, where[hit.pk]) for hit in hits],
        "after": hits[-1].pk if len(found) > HITS_A_PAGE else 0,
    }
    return render(request, "workspace/search.html", context)
