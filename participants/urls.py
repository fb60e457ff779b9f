from django.urls import path

from participants.views import dialogs, picker, window

WINDOW = "items/<int:item_id>/participants/"

urlpatterns = [
    path(WINDOW, window.window, name="participants"),
    path(WINDOW + "add/", window.add, name="add_participants"),
    path(WINDOW + "resend/", window.resend, name="resend_invitation"),
    path(WINDOW + "manage/", dialogs.manage, name="manage_roles"),
    path(WINDOW + "remove/", dialogs.remove_all, name="remove_all"),
    path(WINDOW + "hand-on/", dialogs.hand_on, name="hand_on"),
    path(WINDOW + "suggestions/", picker.on_item, name="suggestions"),
    path("apps/<int:app_id>/suggestions/", picker.at_top_level, name="top_level_suggestions"),
]
