"""The Status page, among the pages of the configuration."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.http import require_POST, require_safe

from participants import standing
from participants.views.replies import Request
from shibumi_roles.configuration.admin.site import site
from shibumi_roles.status import mail, report
from workitems.errors import Refusal


def status(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    found = report.findings()
    context = {"title": "Status", "findings": found, "trouble": report.trouble_in(found)}
    return render(request, "admin/status/page.html", site.each_context(request) | context)


def send_test_mail(request: Request) -> HttpResponse:
    standing.require_enterprise_admin(request.user)
    try:
        messages.success(request, mail.send_test(request.user.email))
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("status")


urlpatterns = [
    path("", require_safe(site.admin_view(status)), name="status"),
    path("test-mail/", require_POST(site.admin_view(send_test_mail)), name="send_test_mail"),
]
