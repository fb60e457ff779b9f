from django import forms
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_POST

from participants.views.replies import Request, form_view, go, number
from shibumi_roles.api import tokens
from shibumi_roles.api.models import Token


class TokenForm(forms.Form):
    name = forms.CharField(
        max_length=tokens.LONGEST_NAME, help_text="What will use it, such as “Nightly sync”."
    )
    days = forms.ChoiceField(
        label="Expires",
        choices=[("30", "In 30 days"), ("90", "In 90 days"), ("365", "In a year"), ("", "Never")],
        initial="90",
        required=False,
    )
    read_only = forms.BooleanField(label="Read-only", required=False)


@form_view
def token_list(request: Request) -> HttpResponse:
    form, secret = TokenForm(request.POST if request.method == "POST" else None), ""
    if form.is_valid():
        name, days, read_only = (form.cleaned_data[key] for key in ("name", "days", "read_only"))
        secret = tokens.create(request.user, name, days=number(days) or None, read_only=read_only)
        form = TokenForm()
    mine = list(Token.objects.filter(user=request.user).order_by("-pk"))
    context = {"form": form, "secret": secret, "tokens": list(zip(mine, tokens.last_used(mine), strict=True))}
    return render(request, "api/tokens.html", context)


@require_POST
def revoke(request: Request, token_id: int) -> HttpResponse:
    return go(request, reverse("tokens"), f"Revoked {tokens.revoke(request.user, number(token_id))}.")
