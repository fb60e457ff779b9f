from django.urls import include, path

from shibumi_roles import urls
from shibumi_roles.demo import views
from shibumi_roles.error_pages import handler400, handler403, handler404, handler500  # noqa: F401

urlpatterns = [
    path("demo/people/", views.people, name="demo_people"),
    path("demo/sign-in/", views.sign_in, name="demo_sign_in"),
    path("demo/mailbox/", views.mailbox, name="demo_mailbox"),
    path("demo/mailbox/<slug:key>/", views.letter, name="demo_letter"),
    path("demo/mailbox/<slug:key>/html/", views.letter_html, name="demo_letter_html"),
    path("", include(urls)),
]
