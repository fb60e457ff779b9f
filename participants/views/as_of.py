from datetime import UTC

from django import forms
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from participants import history
from participants.history.scopes import SEE_HISTORY
from participants.views.moments import Moment, moment_field
from participants.views.replies import Request
from workitems.access import fetch

HOLDERS_A_PAGE = 20


class MomentForm(forms.Form):
    at = moment_field("Date and time")


@require_safe
def as_of(request: Request, item_id: int) -> HttpResponse:
    item, _ = fetch(request.user, item_id, SEE_HISTORY)
    now = timezone.localtime()
    this_minute = f"{now:%Y-%m-%dT%H:%M}"
    form = MomentForm({"at": request.GET.get("at", this_minute)})
    context: dict[str, object] = {"title": "Access as of", "item": item, "form": form}
    if form.is_valid():
        usual = "second" if now.fold and form.data["at"] == this_minute else "first"
        moment = Moment.of(form.cleaned_data["at"], second_time=request.GET.get("time", usual) == "second")
        at = asked = moment.at.astimezone(UTC)
        # History gives times to the minute, so a minute stands for its end: what it lists then has happened.
        if not (at.second or at.microsecond):
            at = at.replace(second=59, microsecond=999_999)
        past = history.as_of(request.user, item.pk, at)
        context |= {
            "at": at,
            "is_future": asked > now,
            "moment": moment,
            "presence": past.presence.value,
        }
        for key, holders in (("direct", past.direct), ("inherited", past.inherited)):
            context[key] = Paginator(holders, HOLDERS_A_PAGE).get_page(request.GET.get(key))
    return render(request, "history/as_of.html", context)
