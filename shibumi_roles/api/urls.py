from django.urls import path

from shibumi_roles.api import endpoint, token_pages

urlpatterns = [
    path("api/graphql", endpoint.graphql, name="graphql"),
    path("accounts/tokens/", token_pages.token_list, name="tokens"),
    path("accounts/tokens/<int:token_id>/revoke/", token_pages.revoke, name="revoke_token"),
]
