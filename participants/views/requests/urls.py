from django.urls import path

from participants.views.requests import asker, decision

urlpatterns = [
    path("items/<int:item_id>/ask/", asker.ask, name="ask_for_access"),
    path("items/<int:item_id>/ask/withdraw/", asker.withdraw, name="withdraw_request"),
    path("requests/<int:request_id>/", decision.approve, name="access_request"),
    path("requests/<int:request_id>/decline/", decision.decline, name="decline_request"),
]
