"""A query that is built once keeps its SQL, and never an answer, a user or the time."""

from datetime import timedelta
from uuid import UUID

import pytest
import time_machine
from django.db import DataError, InternalError, connection, transaction
from django.db.models import Count, OuterRef
from django.db.transaction import TransactionManagementError
from django.test.utils import CaptureQueriesContext
from django.urls import NoReverseMatch, reverse
from django.utils import timezone

from participants.models import Assignment
from tests.factories import give
from workitems.access import highest, reaches
from workitems.built_once import built_once
from workitems.links import link
from workitems.models import Ancestry, WorkItem
from workitems.rights import Right


@built_once
def names(user, ids, word="", right=Right.VIEW, *, most=10):
    items = WorkItem.objects.filter(reaches(user, OuterRef("pk"), right), id__among=ids)
    return items.filter(folded_name__contains=word).order_by("pk").values_list("name", flat=True)[:most]


@built_once
def tops(user):
    return highest(user).select_related("app").prefetch_related("template")


def test_each_run_answers_for_its_own_arguments(scene):
    ids = [scene.program.pk, scene.workstream.pk, scene.project.pk]
    assert names(scene.owner, ids, "") == ["Apollo", "Technology", "Billing"]
    assert names(scene.viewer, ids, "") == ["Technology", "Billing"]
    assert names(scene.outsider, ids, "") == []
    assert names(scene.root, ids[:1], "") == ["Apollo"]
    assert names(scene.viewer, ids, "", Right.VIEW, most=1) == ["Technology"]
    assert names(scene.viewer, ids, "", Right.EDIT, most=1) == []
    assert [names(scene.owner, ids, word) for word in ("bill", "%", "_", "'")] == [["Billing"], [], [], []]
    assert names(scene.owner, [], "") == []
    lineage = scene.workstream.ancestor_links.values_list("ancestor_id", flat=True)
    assert names(scene.owner, lineage, "") == ["Apollo", "Technology"]
    by_id = built_once(lambda pk: WorkItem.objects.filter(pk=pk))
    assert [by_id(pk) for pk in (ids[0], 2**70, None)] == [[scene.program], [], []]
    assert [names.count(user, ids, "") for user in (scene.owner, scene.outsider)] == [3, 0]
    assert [names.exists(user, ids, "") for user in (scene.owner, scene.outsider)] == [True, False]
    scene.owner.is_active = False
    assert (names(scene.owner, ids, ""), names.count(scene.owner, ids, "")) == ([], 0)


def test_a_role_that_ends_after_the_first_run_is_gone_from_the_next(scene):
    end = timezone.now() + timedelta(days=2)
    give(scene.outsider, "viewer", scene.project, until=end)
    [top] = tops(scene.outsider)
    assert (top, top.values, top.app, top.template.name) == (scene.project, {}, scene.app, "Project")
    with time_machine.travel(end):
        assert tops(scene.outsider) == []


def test_plain_rows_hold_converted_values_and_not_what_they_are_sorted_by(scene):
    @built_once
    def parents(pk):
        links = Ancestry.objects.filter(descendant=pk).order_by("depth")
        return links.values_list("ancestor", "ancestor__app__revision").distinct()

    found = parents(scene.workstream.pk)
    assert found == list(parents.queryset(scene.workstream.pk))
    assert [(pk, type(revision)) for pk, revision in found] == [
        (scene.workstream.pk, UUID),
        (scene.program.pk, UUID),
    ]


def test_instants_and_totals(scene):
    @built_once
    def ending(user, before):
        held = Assignment.objects.filter(user=user, until__lt=before)
        return held.values_list("until").annotate(Count("pk"))

    end = timezone.now() + timedelta(days=2)
    give(scene.outsider, "viewer", scene.project, scene.sibling, until=end)
    assert ending(scene.outsider, end + timedelta(seconds=1)) == [(end, 2)]
    assert ending(scene.outsider, end) == []


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda pk: WorkItem.objects.filter(pk=pk) if pk else WorkItem.objects.all(), "cannot depend on"),
        (lambda pk: Assignment.objects.filter(until__gt=timezone.now()), "a value that changes"),
        (lambda pk: WorkItem.objects.filter(pk=len(list(WorkItem.objects.all()))), "keep this one's answer"),
    ],
)
def test_what_would_be_kept_by_mistake_is_refused(db, build, cause):
    with pytest.raises(TypeError, match=cause):
        built_once(build)(1)


@pytest.mark.postgresql
def test_postgresql_keeps_a_plan_unless_the_query_takes_text_or_many_ids(scene):
    @built_once
    def named(ids, word):
        items = WorkItem.objects.filter(id__among=ids).exclude(name="100% it's {}")
        return (items if word is None else items.filter(folded_name__contains=word)).values_list("name")

    pk = scene.project.pk
    for ids, word, is_kept in [([pk], None, True), ([pk], "bill", False), ([pk] * 999, None, False)]:
        with CaptureQueriesContext(connection) as asked:
            assert [named(ids, word) for _ in range(7)] == [[("Billing",)]] * 7
        assert {query["sql"].startswith("EXECUTE") for query in asked} == {is_kept}


@pytest.mark.postgresql
def test_a_connection_frees_the_plans_that_it_used_longest_ago(scene, monkeypatch):
    @built_once
    def first(*, most):
        return WorkItem.objects.order_by("pk").values_list("name", flat=True)[:most]

    def prepared():
        with connection.cursor() as cursor:
            cursor.execute("SELECT statement FROM pg_prepared_statements")
            return sorted(int(statement.split()[-1]) for (statement,) in cursor.fetchall())

    monkeypatch.setattr("workitems.sql.MOST_PREPARED", 2)
    assert [len(first(most=most)) for most in (1, 2, 1, 3)] == [1, 2, 1, 3]
    assert prepared() == [1, 3]
    # Preparing and freeing outlast a transaction that fails, and do not happen once it has.
    with transaction.atomic():
        assert len(first(most=2)) == 2
        with pytest.raises(DataError), connection.cursor() as cursor:
            cursor.execute("SELECT 1 / 0")
        with pytest.raises(InternalError):
            first(most=1)
        transaction.set_rollback(True)
    assert prepared() == [2, 3]
    assert [len(first(most=most)) for most in (3, 2, 1)] == [3, 2, 1]


@pytest.mark.postgresql
@pytest.mark.django_db(transaction=True)
def test_a_query_that_locks_needs_a_transaction_each_time():
    lock = built_once(lambda pk: WorkItem.objects.filter(pk=pk).select_for_update())
    with transaction.atomic():
        assert lock(1) == []
    with pytest.raises(TransactionManagementError):
        lock(1)


def test_a_link_is_what_reverse_gives():
    for route, args in [("home", []), ("item", [7]), ("item", [80]), ("tab", [7, "a-b"]), ("tab", [7, 9])]:
        assert link(route, *args) == reverse(route, args=args)
    assert link("item", 7, q="é & {0}", page=2) == reverse(
        "item", args=[7], query={"q": "é & {0}", "page": 2}
    )
    with pytest.raises(NoReverseMatch):
        link("item", -1)
