from django.urls import re_path

from shibumi_roles.scim.endpoint import scim

urlpatterns = [re_path(r"^scim/v2(?P<path>/.*)?$", scim, name="scim")]
