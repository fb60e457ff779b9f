from django.http import HttpResponse
from django.shortcuts import render

from participants import mentions, renaming
from participants.planning import Scope
from participants.previews import Excerpt
from participants.views import sentences
from participants.views.naming import named_holder
from participants.views.replies import Request, actor_of, form_view
from participants.views.window import changed


@form_view
def rename_open_resource(request: Request, item_id: int) -> HttpResponse:
    scope = Scope.of(request.user, item_id)
    mention = named_holder(request, scope)
    who = scope.participant(mention)
    if request.method == "POST":
        name = mentions.open_resource(request.POST.get("name", "")).text
        outcome = renaming.rename_open_resource(item_id, mention, name, actor=actor_of(request))
        message = sentences.renamed(outcome.plan, scope.schema, who.name, name)
        return changed(
            request, scope.item, message if outcome.change_id else "Nothing changed.", outcome.change_id
        )
    plan = renaming.roles_to_rename(scope, who).shown
    context = {
        "title": "Rename",
        "item": scope.item,
        "subject": who.name,
        "who": who,
        "renamed": Excerpt.of(plan.remove),
        "staying": Excerpt.of(plan.skipped),
    }
    return render(request, "participants/rename.html", context)
