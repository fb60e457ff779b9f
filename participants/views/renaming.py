from django.http import HttpResponse
from django.shortcuts import render

from participants import mentions, renaming
from participants.actions import PlanChanged
from participants.planning import Scope
from participants.previews import Excerpt
from participants.views import sentences
from participants.views.naming import named_holder
from participants.views.replies import Request, actor_of, again, form_view
from participants.views.window import changed


@form_view
def rename_open_resource(request: Request, item_id: int) -> HttpResponse:
    scope = Scope.of(request.user, item_id)
    mention = named_holder(request, scope)
    who = scope.participant(mention)
    name, stale = who.name, None
    if request.method == "POST":
        name = mentions.open_resource(request.POST.get("name", "")).text
        actor, expect = actor_of(request), request.POST.get("expect")
        try:
            outcome = renaming.rename_open_resource(item_id, mention, name, actor=actor, expect=expect)
            message = sentences.renamed(outcome.plan, scope.schema, who.name, name)
            return changed(
                request, scope.item, message if outcome.change_id else "Nothing changed.", outcome.change_id
            )
        except PlanChanged as refusal:
            stale = refusal
    plan = renaming.roles_to_rename(scope, who).shown
    context = {
        "title": "Rename",
        "item": scope.item,
        "subject": who.name,
        "who": who,
        "name": name,
        "plan": plan,
        "stale": stale,
        "renamed": Excerpt.of(plan.remove),
        "staying": Excerpt.of(plan.skipped),
    }
    if stale:
        return again(request, "participants/rename.html", context, 409)
    return render(request, "participants/rename.html", context)
