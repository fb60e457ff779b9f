import pytest

from participants.models import Assignment, User
from tests.factories import person
from workitems.built_once import built_once


def test_it_answers_each_call_as_the_orm_would(db):
    ann, ben, built = person("ann"), person("ben"), []

    @built_once
    def others(ids, address):
        built.append(ids)
        return User.objects.filter(id__among=ids, is_active=True).exclude(email=address).order_by("pk")

    assert others({ann.pk, ben.pk}, ann.email) == [ben]
    assert others([], "") == []
    [found] = others([ann.pk], "' OR '%s")
    assert (found, found.accepted_at, found.is_guest) == (ann, ann.accepted_at, False)
    assert len(built) == 1
    address_of = built_once(lambda pk: User.objects.filter(pk=pk).values_list("email", flat=True))
    assert [address_of(pk) for pk in (10**30, None, ben.pk)] == [[], [], [ben.email]]


def test_a_query_that_depends_on_the_time_is_refused(db):
    assert built_once(Assignment.with_ended.all)() == []
    with pytest.raises(TypeError, match="cannot hold a time"):
        built_once(Assignment.objects.all)()
