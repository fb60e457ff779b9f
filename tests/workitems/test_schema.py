import pytest
from django.db import connection

from tests.factories import make_app, make_items, make_role, revise, schema
from workitems.errors import Invalid
from workitems.models import AccessLevel, Role, WorkItem


def test_a_role_is_found_by_name_or_api_name_whatever_the_case_and_spacing(db):
    app = make_app()
    role = make_role(app, "Finance Lead", AccessLevel.EDIT)
    for spelling in ("Finance Lead", "finance_lead__r", " FINANCELEAD ", "Finance_Lead"):
        assert schema(app).role_named(spelling) == role
    with pytest.raises(Invalid, match="has no role “Finance”"):
        schema(app).role_named("Finance")


def test_a_role_is_never_taken_for_one_with_a_similar_name(db):
    app = make_app()
    for name in ("Approve", "Approver", "Co Lead", "Colead", "Owne"):
        make_role(app, name, AccessLevel.VIEW)
    Role.objects.filter(api_name="owner").update(position=99)
    revise(app)
    found = schema(app)
    assert found.owner.api_name == "owner"
    for role in found.roles.values():
        assert found.role_named(role.api_name) == found.role_named(role.name.upper()) == role


@pytest.mark.parametrize("count", [0, 1, 2, 40_000])
def test_among_takes_any_number_of_ids_or_texts(scene, count):
    names = ["Apollo", *map(str, range(count))][:count]
    ids = [scene.program.pk, *range(10**9, 10**9 + count)][:count]
    expected = [scene.program][:count]
    assert list(WorkItem.objects.filter(name__among=names)) == expected
    assert list(WorkItem.objects.filter(id__among=ids)) == expected


def test_folded_names_are_inserted_in_bulk_and_sort_by_code_point(db):
    make_items(make_app(), "Program", ["ab", "a c", "_z"])
    assert [item.name for item in WorkItem.objects.order_by("folded_name")] == ["_z", "a c", "ab"]
    with connection.cursor() as cursor:
        columns = connection.introspection.get_table_description(cursor, "workitems_workitem")
    collation = next(column.collation for column in columns if column.name == "folded_name")
    assert collation == {"postgresql": "C", "sqlite": None}[connection.vendor]
