"""Rows that are edited on their owner's page: columns, saved filters and actions."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Field, Model
from django.http import HttpRequest

from shibumi_roles.configuration.admin.forms import rank
from shibumi_roles.configuration.snapshot import owner_field


class OrderedRows(forms.BaseInlineFormSet):  # type: ignore[type-arg]
    def add_fields(self, form: Any, index: int | None) -> None:
        super().add_fields(form, index)
        # Django would take the id of any row at all, which tells that it exists.
        form.fields["id"].queryset = self.queryset
        if index is not None and index < self.initial_form_count():
            form.initial["order"] = index + 1

    def save_in_order(self) -> None:
        deleted = self.deleted_forms
        self.model.objects.filter(id__among=[f.instance.pk for f in deleted if f.instance.pk]).delete()
        kept = [f for f in self.forms if f not in deleted and (f.instance.pk or f.has_changed())]
        for position, form in enumerate(sorted(kept, key=rank)):
            setattr(form.instance, owner_field(self.model), self.instance)
            form.instance.position = position
            form.save()


class Inline(admin.options.InlineModelAdmin):  # type: ignore[type-arg]
    """Rows on their owner's page. Whoever can open that page may change them."""

    formset = OrderedRows
    extra = 0

    def formfield_for_dbfield(self, db_field: "Field[Any, Any]", request: HttpRequest, **kwargs: Any) -> Any:
        return db_field.formfield(**kwargs)

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return True

    has_add_permission = has_change_permission = has_delete_permission = has_view_permission
