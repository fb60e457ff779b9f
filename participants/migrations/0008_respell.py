"""Brings every address into its stored form, and every name into the form that is searched and sorted."""

import re
import uuid
from collections import defaultdict
from typing import Any

from django.db import migrations
from django.db.models import F, Value
from django.db.models.functions import Coalesce, NullIf

from participants.addresses import stand_in, stored_form
from participants.search_words import words_of
from workitems.sorting import refold
from workitems.sql import insert_rows

ADDRESS_IN_RULE = re.compile(r"[^\s<>,;\"@]+@[^\s<>,;\"'@]+")


def respell_users(apps: Any, editor: Any) -> None:
    users = apps.get_model("participants", "User").objects
    verified = apps.get_model("account", "EmailAddress").objects
    respelled = defaultdict(list)
    for pk, email in users.values_list("pk", "email").iterator():
        if (address := stored_form(email)) != email:
            respelled[address].append(pk)
    for address, ids in respelled.items():
        first, *others = sorted(users.filter(pk__in=ids) | users.filter(email=address), key=_claim)
        for user in others:
            email = stand_in(address, "duplicate", user.pk)
            users.filter(pk=user.pk).update(email=email, shared_address=address)
            verified.filter(user=user.pk, email=user.email).update(email=email)
        users.filter(pk=first.pk).update(email=address)
        verified.filter(user=first.pk, email=first.email).update(email=address)


def _claim(user: Any) -> tuple[bool, bool, bool, int]:
    """The address goes to the account that was in use. Browsers could sign in to ASCII spellings only."""
    return user.accepted_at is None, not user.email.isascii(), not user.is_active, user.pk


def respell_rules(apps: Any, editor: Any) -> None:
    actions = apps.get_model("workitems", "RuleAction").objects
    for pk, to, app_id in actions.filter(to__contains="@").values_list("pk", "to", "rule__template__app"):
        if (new := ADDRESS_IN_RULE.sub(_respelled, to)) != to:
            actions.filter(pk=pk).update(to=new)
            apps.get_model("workitems", "App").objects.filter(pk=app_id).update(revision=uuid.uuid4())


def _respelled(address: re.Match[str]) -> str:
    return address[0] if address[0].isascii() else stored_form(address[0])


def refold_names(apps: Any, editor: Any) -> None:
    user, word = apps.get_model("participants", "User"), apps.get_model("participants", "SearchWord")
    refold(user, Coalesce(NullIf("name", Value("")), "email", output_field=user._meta.get_field("name")))
    refold(apps.get_model("participants", "OpenResource"), F("name"))
    word.objects.all().delete()
    people = list(user.objects.values_list("pk", "name", "email"))
    insert_rows(word, ["word", "user_id"], ((one, pk) for pk, *texts in people for one in words_of(*texts)))


def fill_in_standing(apps: Any, editor: Any) -> None:
    users, events = (apps.get_model("participants", name).objects for name in ("User", "Event"))
    users.filter(is_active=False).update(deactivations=1)
    added = events.filter(item=None, kind="standing", data__field="email", data__old="")
    users.filter(pk__in=added.values("user_id")).update(added_by_admin=True)


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0007_one_person"),
        ("account", "0009_emailaddress_unique_primary_email"),
    ]

    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (respell_users, respell_rules, refold_names, fill_in_standing)
    ]
