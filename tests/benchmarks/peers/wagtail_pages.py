"""Wagtail's page permission policy on the same tree. It grants to groups, so each user has one."""

from collections import Counter

from django.contrib.auth.models import Group, Permission
from django.contrib.contenttypes.models import ContentType
from django.db import transaction
from wagtail.models import GroupPagePermission, Locale, Page
from wagtail.permission_policies.pages import PagePermissionPolicy

from workitems.access import granted
from workitems.models import WorkItem


class WagtailPages:
    @transaction.atomic
    def __init__(self, users):
        Page.objects.bulk_create(self._pages(), batch_size=2_000)
        change = Permission.objects.get(content_type__app_label="wagtailcore", codename="change_page")
        for user in users:
            group = Group.objects.create(name=user.email)
            user.groups.add(group)
            GroupPagePermission.objects.bulk_create(
                GroupPagePermission(group=group, page_id=pk, permission=change)
                for pk in granted(user).values_list("content_object_id", flat=True)
            )
        self.policy = PagePermissionPolicy()

    def _pages(self):
        common = {
            "locale": Locale.objects.create(language_code="en"),
            "content_type": ContentType.objects.get_for_model(Page),
        }
        items = list(WorkItem.objects.order_by("pk").values_list("pk", "parent_id", "name"))
        children, placed, paths = Counter(row[1] for row in items), Counter(), {None: ""}
        for pk, parent_id, name in items:
            placed[parent_id] += 1
            depth = len(paths[parent_id]) // Page.steplen + 1
            paths[pk] = (
                paths[parent_id] + Page.alphabet[0] * (Page.steplen - 1) + Page.alphabet[placed[parent_id]]
            )
            yield Page(
                pk=pk, path=paths[pk], depth=depth, numchild=children[pk], title=name, slug=str(pk), **common
            )

    def _cold(self, user):
        """It caches a user's permissions on the user, for one request."""
        user.__dict__.pop(self.policy.permission_cache_name, None)
        return user

    def checker(self, user, item_id):
        page = Page.objects.get(pk=item_id)
        return lambda: self.policy.user_has_permission_for_instance(self._cold(user), "change", page)

    def first_and_count(self, user):
        pages = self.policy.instances_user_has_permission_for(self._cold(user), "change")
        return list(pages[:50]), pages.count()
