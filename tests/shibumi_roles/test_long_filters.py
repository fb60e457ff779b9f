import pytest
from django.db.models import TextField
from django.db.models.fields.json import KT
from django.db.models.functions import Cast
from django.urls import reverse

from tests.factories import person
from tests.shibumi_roles.api.calling import Caller, in_app
from workitems.models import WorkItem

# The second is short in characters and long in bytes, and the third doubles when it is escaped.
LONG = ["a" * 51_000, "語" * 17_000, "%" * 26_000, "ab " * 17_000]


@pytest.mark.parametrize("text", LONG, ids=["letters", "wide letters", "wildcards", "words"])
def test_every_filter_picker_and_search_answers_long_text(scene, client, text):
    client.force_login(person("erin", is_superuser=True))
    on_item = ("participants", "suggestions", "review", "history", "move", "copy")
    urls = [
        *(reverse(name, args=[scene.project.pk]) for name in on_item),
        *(reverse(name, args=[scene.app.pk]) for name in ("app_history", "top_level_suggestions")),
        *map(reverse, ("search", "all_history", "handover_suggestions", "create")),
        reverse("admin:participants_user_changelist"),
    ]
    olivia = Caller(scene.owner)

    for url in urls:
        query = {"q": text} | ({"person": text, "actor": text} if "history" in url else {})
        assert client.get(url, query).status_code == 200, url
    assert olivia.data("query($t: String!) { app(apiName: $t) { name } }", t=text) == {"app": None}
    found = olivia.data("query($t: String)" + in_app("search(text: $t) { totalCount }"), t=text)
    assert found["app"]["search"]["totalCount"] == 0


def test_long_text_is_matched_whole(scene):
    text = "a%" * 30_000
    WorkItem.objects.filter(pk=scene.project.pk).update(values={"notes": f"({text})"})
    from_notes = WorkItem.objects.alias(notes=Cast(KT("values__notes"), TextField()))

    assert list(from_notes.filter(notes__contains=text)) == [scene.project]
    assert list(from_notes.filter(notes__icontains=text.upper())) == [scene.project]
    assert list(from_notes.filter(notes__iexact=f"({text.upper()})")) == [scene.project]
    assert not from_notes.filter(notes__contains=text + "b")
