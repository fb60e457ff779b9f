"""Users, app admins and invitations: one list and one form, for enterprise admins."""

from collections.abc import Callable
from typing import Any, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.helpers import AdminErrorList, AdminForm
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path, re_path, reverse
from django.utils.html import format_html_join
from django.views.decorators.http import require_POST

from participants import duplicates, standing
from participants.groups.membership import groups_of
from participants.mail import prospects, requeueing
from participants.mentions import LONGEST_NAME
from participants.models import Invitation, User
from shibumi_roles.accounts import ties
from shibumi_roles.accounts.forms import AddressField
from shibumi_roles.configuration.admin import people_changes, people_lists
from shibumi_roles.configuration.admin.pages import actor_of
from shibumi_roles.configuration.admin.people_changes import Edit, LockOut
from shibumi_roles.configuration.admin.site import site
from workitems.errors import LimitExceeded, Refusal
from workitems.locks import writing
from workitems.models import App, WorkItem
from workitems.text import counted

MOST_AT_ONCE = 500
TONES = {Invitation.INVITED: "accent", Invitation.EXPIRED: "warning", Invitation.NOT_DELIVERED: "danger"}


class UserForm(forms.Form):
    email = forms.CharField(
        label="Address",
        widget=AddressField.widget,
        help_text="They sign in with it, and their roles follow it. A change is mailed to both addresses.",
    )
    name = forms.CharField(max_length=LONGEST_NAME, required=False)
    is_active = forms.BooleanField(
        label="Active", required=False, help_text="A deactivated user can do nothing. Their roles stay."
    )
    is_guest = forms.BooleanField(
        label="Guest",
        required=False,
        help_text="Works on items as their roles allow, but sees no other people.",
    )
    is_superuser = forms.BooleanField(
        label="Enterprise admin",
        required=False,
        help_text="Manages users and every app, and may act on any item.",
    )
    apps = forms.ModelMultipleChoiceField(
        App.objects.all(),
        label="App admin of",
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="An app admin defines the app's roles and rules, and so is trusted with its items.",
    )

    def __init__(self, data: Any, user: User | None) -> None:
        super().__init__(data, label_suffix="")
        if user is None:
            del self.fields["is_active"]
            return
        self.initial = {name: getattr(user, name) for name in self.fields if name != "apps"}
        self.initial["apps"] = list(App.objects.filter(admin_grants__user=user))
        # Only what was touched is saved, so that a form left open cannot undo a deactivation.
        for field in self.fields.values():
            field.show_hidden_initial = True

    def edit(self) -> Edit:
        return Edit(**{name: self.cleaned_data[name] for name in self.changed_data})

    def ask_about_lock_out(self) -> None:
        label = "Leave this installation without an enterprise admin"
        self.fields["lock_out"] = forms.BooleanField(label=label, required=False)


@admin.register(User, site=site)
class Users(admin.ModelAdmin[User]):
    list_filter = people_lists.FILTERS
    search_fields = ["name", "email"]
    search_help_text = "Name or address"
    ordering = ["sort_name", "pk"]
    actions = ["send_invitations", "deactivate", "reactivate", "make_guests", "make_members", "untie"]
    list_per_page = 50
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER

    def has_module_permission(self, request: HttpRequest) -> bool:
        return cast(User, request.user).is_superuser

    def has_view_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return self.has_module_permission(request)

    has_add_permission = has_change_permission = has_view_permission

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return False

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Django would filter by any column that the address names, the password's hash included."""
        return lookup in {one.parameter_name for one in people_lists.FILTERS}

    def get_urls(self) -> list[URLPattern]:
        def guarded(view: Callable[..., HttpResponse]) -> Any:
            def for_enterprise_admins(request: HttpRequest, **kwargs: str) -> HttpResponse:
                standing.require_enterprise_admin(cast(User, request.user))
                return view(request, **kwargs)

            return self.admin_site.admin_view(for_enterprise_admins)

        one = r"^(?P<object_id>[0-9]{1,18})"
        return [
            path("", guarded(self.changelist_view), name="participants_user_changelist"),
            path("add/", guarded(self.form_view), name="participants_user_add"),
            path("requeue/", guarded(require_POST(_requeue_mail)), name="participants_user_requeue"),
            re_path(f"{one}/change/$", guarded(self.form_view), name="participants_user_change"),
            re_path(f"{one}/history/$", guarded(self.history_view), name="participants_user_history"),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        titles = {"invitation": "Invitations", "administers": "App admins"}
        title = next((title for key, title in titles.items() if key in request.GET), "Users")
        has_failed_mail = "invitation" in request.GET and requeueing.in_trouble().exists()
        context = {"title": title, "has_failed_mail": has_failed_mail, "duplicates": duplicates.unsettled()}
        try:
            return super().changelist_view(request, context)
        except Refusal as refusal:
            messages.error(request, f"Nothing was changed. {refusal}")
            return redirect(request.get_full_path())

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return people_lists.with_details(super().get_queryset(request))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[User], search_term: str
    ) -> tuple[QuerySet[User], bool]:
        return people_lists.matching(queryset, search_term), False

    def get_list_display(self, request: HttpRequest) -> Any:
        if "invitation" in request.GET:
            return ["person", "email", "badges", "invited_at", "mail_error"]
        return ["person", "email", "badges", "administers"]

    @admin.display(description="Name", ordering="sort_name")
    def person(self, user: User) -> str:
        return str(user)

    @admin.display(description="Standing")
    def badges(self, user: User) -> str:
        badges = [
            ("Deactivated", "danger", not user.is_active),
            ("Enterprise admin", "good", user.is_superuser),
            ("Guest", "", user.is_guest),
            (f"Duplicate of {user.shared_address}", "warning", bool(user.shared_address)),
        ]
        if state := user.invitation:
            badges.append((state.label, TONES.get(state, ""), True))
        shown = [(tone, label) for label, tone, applies in badges if applies]
        return format_html_join(" ", '<span class="badge {}">{}</span>', shown) or "Active"

    @admin.display(description="App admin of")
    def administers(self, user: User) -> str:
        return ", ".join(sorted(grant.content_object.name for grant in user.appgrant_set.all()))

    @admin.display(description="Delivery error")
    def mail_error(self, user: Any) -> str:
        return user.last_error or ""

    def form_view(self, request: HttpRequest, object_id: str = "") -> HttpResponse:
        user = self.get_object(request, object_id) if object_id else None
        if object_id and user is None:
            raise Http404
        form = UserForm(request.POST if request.method == "POST" else None, user)
        if form.is_valid():
            try:
                return self.save(request, form, user) if user else self.add(request, form)
            except Refusal as refusal:
                form.add_error(None, str(refusal))
                if isinstance(refusal, LockOut):
                    form.ask_about_lock_out()
        context = self.admin_site.each_context(request) | {
            "title": str(user or "Add a user"),
            "adminform": AdminForm(form, [(None, {"fields": list(form.fields)})], {}),  # type: ignore[arg-type]
            "errors": AdminErrorList(form, []),  # type: ignore[arg-type]
            "inline_admin_formsets": [],
            "original": user,
            "groups": groups_of(user) if user else [],
            "tie": ties.tie_of(user) if user else None,
            "is_popup": False,
            "media": self.media,
        }
        return self.render_change_form(request, context, add=not user, change=bool(user), obj=user)

    def add(self, request: HttpRequest, form: UserForm) -> HttpResponse:
        user = people_changes.add(form.edit(), actor=actor_of(request))
        self.log_addition(request, user, "Added.")
        if user.invited_at:
            _say_invited(request, [user], before=f"{user} was added. ")
        else:
            messages.success(
                request, f"{user} was added, and will be invited when they get their first role."
            )
        return self.response_post_save_add(request, user)

    def save(self, request: HttpRequest, form: UserForm, user: User) -> HttpResponse:
        with writing():
            orphans = people_changes.apply(
                [user], form.edit(), actor=actor_of(request), may_lock_out="lock_out" in request.POST
            )
            if "_invite" in request.POST:
                people_changes.invite([user], actor=actor_of(request))
            if "_untie" in request.POST:
                self.untie(request, User.objects.filter(pk=user.pk))
        user.refresh_from_db()
        if labels := [str(form[name].label) for name in form.changed_data]:
            self.log_change(request, user, f"Changed: {', '.join(labels)}.")
        if "_invite" in request.POST:
            _say_invited(request, [user])
        else:
            messages.success(request, f"{user} was saved.")
        return _after(request, orphans) or self.response_post_save_change(request, user)

    @admin.action(description="Send the invitation again")
    def send_invitations(self, request: HttpRequest, chosen: QuerySet[User]) -> None:
        users = _limited(chosen)
        people_changes.invite(users, actor=actor_of(request))
        _say_invited(request, users)

    @admin.action(description="Deactivate")
    def deactivate(self, request: HttpRequest, chosen: QuerySet[User]) -> HttpResponse | None:
        return self.apply(request, chosen, Edit(is_active=False), "Deactivated")

    @admin.action(description="Reactivate")
    def reactivate(self, request: HttpRequest, chosen: QuerySet[User]) -> HttpResponse | None:
        return self.apply(request, chosen, Edit(is_active=True), "Reactivated")

    @admin.action(description="Mark as guest")
    def make_guests(self, request: HttpRequest, chosen: QuerySet[User]) -> HttpResponse | None:
        return self.apply(request, chosen, Edit(is_guest=True), "Marked as guest")

    @admin.action(description="Unmark as guest")
    def make_members(self, request: HttpRequest, chosen: QuerySet[User]) -> HttpResponse | None:
        return self.apply(request, chosen, Edit(is_guest=False), "Unmarked as guest")

    @admin.action(description="Untie from single sign-on")
    def untie(self, request: HttpRequest, chosen: QuerySet[User]) -> None:
        ids = [user.pk for user in _limited(chosen)]
        untied = ties.untie(ids, actor=actor_of(request), keep_session=request.session.session_key)
        for user in untied:
            self.log_change(request, user, "Untied from single sign-on.")
        done = f"Untied and signed out: {counted(len(untied), 'user')}."
        messages.info(request, done if untied else "Nothing changed: none of them is tied to single sign-on.")

    def apply(
        self, request: HttpRequest, chosen: QuerySet[User], edit: Edit, done: str
    ) -> HttpResponse | None:
        users = _limited(chosen)
        orphans = people_changes.apply(users, edit, actor=actor_of(request))
        for user in users:
            self.log_change(request, user, f"{done}.")
        messages.success(request, f"{done}: {counted(len(users), 'user')}.")
        return _after(request, orphans)


def _requeue_mail(request: HttpRequest) -> HttpResponse:
    messages.success(request, str(requeueing.requeue(actor=actor_of(request))))
    return redirect(reverse("admin:participants_user_changelist", query={"invitation": "open"}))


def _say_invited(request: HttpRequest, users: list[User], before: str = "") -> None:
    to = users[0].email if len(users) == 1 else counted(len(users), "user")
    level = messages.SUCCESS if prospects.is_set_up() else messages.WARNING
    messages.add_message(request, level, before + prospects.of_invitations(len(users), to))


def _limited(chosen: QuerySet[User]) -> list[User]:
    if len(users := list(chosen[: MOST_AT_ONCE + 1])) > MOST_AT_ONCE:
        raise LimitExceeded(f"Choose at most {MOST_AT_ONCE} users at a time.")
    return users


def _after(request: HttpRequest, orphans: list[WorkItem]) -> HttpResponse | None:
    """Where to go in place of the list. The items get a page, since a message's cookie holds only a few."""
    if orphans:
        context = site.each_context(request) | {"title": "Items without an admin", "items": orphans}
        return render(request, "admin/participants/user/orphans.html", context)
    still_admin = User.objects.filter(
        pk=actor_of(request).user.pk, is_active=True, is_superuser=True
    ).exists()
    return None if still_admin else redirect("home")
