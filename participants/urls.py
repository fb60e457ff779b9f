from django.urls import include, path

from participants.person.page import person
from participants.review.page import review
from participants.views import as_of, dialogs, handover, leaving, picker, renaming, why, window

WINDOW = "items/<int:item_id>/participants/"

urlpatterns = [
    path(WINDOW, window.window, name="participants"),
    path(WINDOW + "add/", window.add, name="add_participants"),
    path(WINDOW + "renew/", window.renew, name="renew_role"),
    path(WINDOW + "resend/", window.resend, name="resend_invitation"),
    path(WINDOW + "manage/", dialogs.manage, name="manage_roles"),
    path(WINDOW + "remove/", dialogs.remove_all, name="remove_all"),
    path(WINDOW + "remove-from-branch/", dialogs.remove_from_branch, name="remove_from_branch"),
    path(WINDOW + "leave/", leaving.leave, name="leave"),
    path(WINDOW + "rename/", renaming.rename_open_resource, name="rename_open_resource"),
    path(WINDOW + "hand-on/", dialogs.hand_on, name="hand_on"),
    path(WINDOW + "as-of/", as_of.as_of, name="as_of"),
    path(WINDOW + "why/", why.why, name="why"),
    path(WINDOW + "suggestions/", picker.on_item, name="suggestions"),
    path("people/me/", person, name="my_roles"),
    path("people/<int:user_id>/", person, name="person"),
    path("groups/", include("participants.views.groups.urls")),
    path("", include("participants.views.requests.urls")),
    path("handover/", handover.page, name="handover"),
    path("handover/suggestions/", handover.suggest, name="handover_suggestions"),
    path("items/<int:item_id>/review/", review, name="review"),
    path("apps/<int:app_id>/suggestions/", picker.at_top_level, name="top_level_suggestions"),
]
