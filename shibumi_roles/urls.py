from django.urls import include, path

urlpatterns = [
    path("accounts/", include("shibumi_roles.accounts.urls")),
]
