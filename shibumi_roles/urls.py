from django.urls import include, path

from shibumi_roles.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("accounts/", include("shibumi_roles.accounts.urls")),
]
