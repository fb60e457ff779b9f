from django.urls import include, path

from shibumi_roles.configuration.admin.site import site
from shibumi_roles.error_pages import handler400, handler403, handler404, handler500  # noqa: F401
from shibumi_roles.health import healthz

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("accounts/", include("shibumi_roles.accounts.urls")),
    path("admin/status/", include("shibumi_roles.status.page")),
    path("admin/guest-stay/", include("shibumi_roles.configuration.admin.guest_stay")),
    path("admin/erase/", include("shibumi_roles.erasure.page")),
    path("admin/directory/", include("shibumi_roles.scim.token_pages")),
    path("admin/loose-ends/", include("shibumi_roles.configuration.admin.loose_ends")),
    path("admin/starters/", include("shibumi_roles.configuration.admin.starters")),
    path("admin/", site.urls),
    path("", include("participants.urls")),
    path("", include("shibumi_roles.sheets.urls")),
    path("", include("shibumi_roles.api.urls")),
    path("", include("shibumi_roles.scim.urls")),
    path("", include("shibumi_roles.workspace.urls")),
]
