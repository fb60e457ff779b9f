"""Asking for access, for a higher level or for more time, and withdrawing the request."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from participants.ends.instants import shown
from participants.mail import notes
from participants.models import User
from participants.requests import asking, wishes
from participants.views.replies import Request, actor_of, done, form_view, go
from participants.views.requests import not_found
from workitems.access import readable_among
from workitems.errors import Invalid, NotFound, Refusal
from workitems.models import AccessLevel, WorkItem
from workitems.rights import Access, Right
from workitems.text import listed


@dataclass(frozen=True, slots=True)
class WishOption:
    """One thing that a reader can ask for: a `level`, or more time in a `role` where it is held."""

    value: str
    label: str
    hint: str
    item: WorkItem
    level: AccessLevel | None = None
    role: str = ""


@form_view
def ask(request: Request, item_id: int) -> HttpResponse:
    item = not_found.readable(request.user, item_id)
    if request.method == "POST":
        return _ask_for_more(request, item) if item else _ask_to_read(request, item_id)
    if item is None:
        raise NotFound
    options = _options(request.user, item)
    items = {one.pk: one for one in (item, *(option.item for option in options))}
    wanted = [option for option in options if option.role and option.role == request.GET.get("role")]
    context = {
        "title": "Ask for more",
        "item": item,
        "options": options,
        "preselected": next(iter(wanted or options), None),
        "waiting": [
            (one, items[one.item_id]) for one in asking.awaited_by(request.user) if one.item_id in items
        ],
        "longest_message": notes.LONGEST,
    }
    return render(request, "requests/ask.html", context)


@require_POST
def withdraw(request: Request, item_id: int) -> HttpResponse:
    was_waiting = asking.withdraw(item_id, actor=actor_of(request))
    message = "Your request is withdrawn." if was_waiting else "Your request was closed already."
    if item := not_found.readable(request.user, item_id):
        return done(request, item, message)
    return go(request, reverse("item", args=[item_id]), message)


def _ask_to_read(request: Request, item_id: int) -> HttpResponse:
    try:
        asking.ask(item_id, actor=actor_of(request), message=request.POST.get("message", ""))
    except Refusal as refusal:
        if request.htmx:
            raise
        return not_found.page(request, request.user, item_id, refusal)
    url = reverse("item", args=[item_id])
    return HttpResponseClientRedirect(url, status=204) if request.htmx else redirect(url)


def _ask_for_more(request: Request, item: WorkItem) -> HttpResponse:
    if "wish" not in request.POST:
        # The access came while the Not found page was open.
        return go(request, item.get_absolute_url(), "You have access already, so no request was sent.")
    options = {option.value: option for option in _options(request.user, item)}
    if (option := options.get(request.POST["wish"])) is None:
        raise Invalid("Your access has changed, so you cannot ask for that. Reload to see what you have now.")
    asked = asking.ask(
        option.item.pk,
        actor=actor_of(request),
        message=request.POST.get("message", ""),
        level=option.level,
        more_time=bool(option.role),
        role=option.role,
    )
    return done(request, item, f"You asked for {asked.what}. Those who can grant it now see your request.")


def _options(user: User, item: WorkItem) -> list[WishOption]:
    choices = wishes.choices(user, item.pk)
    held_on = readable_among(user, [one.item_id for one in choices.ending])
    options = []
    for role, item_id, ends_at in choices.ending:
        place = "" if item_id == item.pk else f" on {held_on[item_id].name}"
        label, hint = f"More time as {role.name}{place}", f"It now lasts until {shown(ends_at)}."
        options.append(WishOption(f"time-{role.api_name}", label, hint, held_on[item_id], role=role.api_name))
    for level in choices.levels:
        hint = f"To {listed(Access(Right.of_role(level, manages_roles=False)).abilities)}."
        options.append(WishOption(f"level-{level.name.lower()}", f"{level.label} access", hint, item, level))
    return options
