from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from participants.actors import operator
from participants.consistency import check_access
from participants.models import Assignment, Change, Event, EventKind
from shibumi_roles.configuration.configuring import configuring, create_app
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.faults import WouldDropValues
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.configuration.roles import remove_holders
from tests.factories import UserFactory, by, give, make_app, make_item, make_items, make_role, schema
from workitems.access import access_to, access_to_each
from workitems.errors import Forbidden, Invalid, Refusal
from workitems.models import (
    AccessLevel,
    Ancestry,
    App,
    Attribute,
    Column,
    Deletion,
    EnabledRole,
    Role,
    Section,
    Tab,
    Template,
    WorkItem,
)
from workitems.rights import Right


@pytest.fixture
def app(db):
    return make_app()


@pytest.fixture
def program(app):
    return make_item(app, "Program", "Apollo")


@pytest.fixture
def admin(app, admin_of):
    return admin_of(app)


def configure(app, write, user=None, **options):
    with configuring(app, actor=by(user) if user else operator(), **options):
        write()


def set_level(role, level, user=None):
    configure(role.app, lambda: Role.objects.filter(pk=role.pk).update(level=level), user)


def trash(leaf):
    WorkItem.objects.filter(pk=leaf.pk).update(deletion=Deletion.objects.create(top=leaf))
    Ancestry.objects.filter(descendant=leaf).update(trashed=True)


def last_events(kind):
    return [event.data for event in Event.objects.filter(change=Change.objects.latest("pk"), kind=kind)]


def test_a_new_app_and_its_new_templates_get_the_built_in_roles(db):
    app = create_app("Big plans", actor=operator())
    assert (app.api_name, len(last_events(EventKind.ROLE_DEFINED))) == ("Big_Plans__app", 5)
    configure(app, lambda: Template.objects.create(app=app, name=" Work  stream"))
    template = Template.objects.get(name="Work stream", api_name="Work_Stream__t")
    rights = [schema(app).right_of(template.pk, role.pk) for role in schema(app).roles_on(template.pk)]
    assert rights == [Right.ADMIN, Right.ADMIN, Right.ADMIN, Right.MANAGE, Right.VIEW]
    with pytest.raises(Invalid, match="Another app goes by"):
        create_app("bigplans", "Second__app", actor=operator())


def test_only_an_admin_of_the_app_configures_it(app, admin, admin_of):
    def rename():
        App.objects.filter(pk=app.pk).update(name="Renamed")

    for outsider in (UserFactory(), admin_of(make_app("Other"))):
        with pytest.raises(Forbidden):
            configure(app, rename, outsider)
    configure(app, rename, admin)
    assert last_events(EventKind.CONFIGURED) == [{"app": app.pk, "what": "Changed the app “Renamed”"}]


def test_a_change_of_level_or_switch_reaches_every_holder_at_once(app, program, admin):
    role, holder = make_role(app, "Analyst", AccessLevel.VIEW), UserFactory()
    deleted = make_item(make_item(app, "Program", "Gemini"), "Workstream", "Old")
    give(holder, "Analyst", program, deleted)
    trash(deleted)
    set_level(role, AccessLevel.EDIT, admin)
    assert last_events(EventKind.ROLE_DEFINED) == [
        {
            "name": "Analyst",
            "old": {"level": 1, "restricted": False},
            "new": {"level": 2, "restricted": False},
        }
    ]
    switch = EnabledRole.objects.filter(role=role, template=program.template)
    configure(app, lambda: switch.update(manages_roles=True), admin)
    assert last_events(EventKind.ROLE_ENABLED) == [
        {"name": "Analyst", "template": program.template_id, "old": False, "new": True}
    ]
    assert access_to(holder, program.pk).right == Right.MANAGE
    assert access_to_each(holder, [deleted.pk], trashed=True)[deleted.pk].right == Right.EDIT
    assert not check_access()


@pytest.mark.parametrize("how", ["lower", "remove"])
def test_the_last_admin_is_kept_and_a_hidden_item_is_not_named(app, program, admin, how):
    role = make_role(app, "Lead", AccessLevel.ADMIN)
    give(UserFactory(), "Lead", program)

    def demote(user):
        if how == "lower":
            set_level(role, AccessLevel.EDIT, user)
        else:
            remove_holders(role, None, actor=by(user))

    with pytest.raises(Forbidden, match="without an admin") as refusal:
        demote(admin)
    assert "Apollo" not in str(refusal.value)
    give(admin, "viewer", program)
    with pytest.raises(Forbidden, match="“Apollo” would be left"):
        demote(admin)
    assert schema(app).roles[role.pk].level == AccessLevel.ADMIN
    assert not check_access()
    give(UserFactory(), "owner", program)
    demote(admin)
    assert not Assignment.objects.filter(role=role, role__level=AccessLevel.ADMIN).exists()


def test_an_enterprise_admin_may_lower_the_last_admins_level(app, program):
    role, holder = make_role(app, "Lead", AccessLevel.ADMIN), UserFactory()
    give(holder, "Lead", program)
    set_level(role, AccessLevel.VIEW, UserFactory(is_superuser=True))
    assert access_to(holder, program.pk).right == Right.VIEW


def test_a_held_role_goes_only_after_its_holders(app, program, admin):
    role = make_role(app, "Auditor", AccessLevel.VIEW, restricted=True)
    workstream = make_item(program, "Workstream", "Old")
    give([UserFactory(), "Somebody"], "Auditor", program, workstream)
    trash(workstream)
    disable = EnabledRole.objects.filter(role=role, template=workstream.template).delete
    delete = Role.objects.filter(pk=role.pk).delete
    with pytest.raises(Invalid, match="disabled on Workstreams while it has 2 holders"):
        configure(app, disable)
    with pytest.raises(Invalid, match="deleted while it has 4 holders"):
        configure(app, delete)
    with pytest.raises(Forbidden):
        remove_holders(role, None, actor=by(UserFactory()))
    assert remove_holders(role, workstream.template, actor=by(admin)) == 2
    configure(app, disable)
    assert remove_holders(role, None, actor=by(admin)) == len(last_events(EventKind.UNASSIGNED)) == 2
    configure(app, delete)
    assert [event["new"] for event in last_events(EventKind.ROLE_DEFINED)] == [None]
    assert not check_access()


def test_a_role_that_limits_a_tab_is_not_deleted(app, program):
    role = make_role(app, "Finance", AccessLevel.VIEW)
    configure(app, lambda: Tab.objects.create(template=program.template, name="Costs").visible_to.add(role))
    with pytest.raises(Invalid, match="the tab “Costs” of Program is limited to it"):
        configure(app, Role.objects.filter(pk=role.pk).delete)
    configure(app, role.tabs.clear)
    configure(app, role.delete)
    assert len(schema(app).roles) == 5


@pytest.mark.parametrize(
    ("write", "reason"),
    [
        (lambda: Role.objects.filter(api_name="viewer").update(level=3), "keeps its name and level"),
        (lambda: Role.objects.filter(api_name="viewer").update(name="Reader"), "keeps its name and level"),
        (lambda: Role.objects.filter(api_name="viewer").update(restricted=True), "never restricted"),
        (lambda: Role.objects.filter(api_name="owner").delete(), "cannot be deleted"),
        (lambda: EnabledRole.objects.filter(role__api_name="viewer").delete(), "Viewer cannot be disabled"),
        (lambda: Template.objects.filter(name="Program").delete(), "has 1 item"),
        (lambda: Template.objects.filter(name="Project").update(api_name="program__t"), "has this API name"),
        (lambda: Template.objects.filter(name="Project").update(api_name="a b__t"), "not an API name"),
        (lambda: Template.objects.filter(name="Project").update(kind="chart"), "not a known kind"),
    ],
)
def test_a_refused_change_leaves_no_trace(app, program, write, reason):
    dump = dump_app(app)
    with pytest.raises(Invalid, match=reason):
        configure(app, write)
    assert (dump_app(app), schema(app).app.revision, Change.objects.count()) == (dump, app.revision, 0)


def test_nothing_may_refer_to_another_app(app, program):
    other = make_app("Other", ["Secret"])
    role, template = make_role(other, "Secret", AccessLevel.VIEW), other.templates.get()

    def tab():
        return Tab.objects.create(template=program.template, name="Tab")

    for write in (
        lambda: EnabledRole.objects.create(template=program.template, role=role),
        lambda: program.template.children.add(template),
        lambda: tab().visible_to.add(role),
        lambda: Section.objects.create(tab=tab(), kind="list", template=template),
        lambda: Column.objects.create(section=Section.objects.create(tab=tab()), role=role),
        lambda: app.templates.filter(name="Milestone").update(app=other),
    ):
        with pytest.raises(Invalid, match="another app") as refusal:
            configure(app, write)
        assert "Secret" not in str(refusal.value)


def test_deleting_what_a_condition_uses_names_the_user(db, example):
    app = load_app(example, actor=operator())
    with pytest.raises(Invalid, match="while the section “Budget by status” of the tab “Figures”"):
        configure(app, Attribute.objects.filter(name="Budget").delete)


def test_saving_a_stale_app_does_not_bring_an_old_schema_back(app):
    stale = App.objects.get(pk=app.pk)
    configure(app, lambda: Role.objects.create(app=app, name="Analyst"))
    current = app.revision
    configure(stale, stale.save)
    assert schema(app).app.revision == current
    assert Change.objects.count() == 1


def test_stored_values_are_converted_and_dropped_only_on_request(app, program):
    configure(app, lambda: Attribute.objects.create(template=program.template, name="Cost"))
    key, cost = Attribute.objects.get().key, Attribute.objects.all()
    items = make_items(app, "Program", ["Fits", "Does not", "Trashed"])
    for item, value in zip(items, ["1.50", "secret", "secret"], strict=True):
        WorkItem.objects.filter(pk=item.pk).update(values={key: value})
    trash(items[2])

    def stored():
        return [WorkItem.with_trashed.get(pk=item.pk).values.get(key) for item in items]

    with pytest.raises(WouldDropValues, match="type to number would drop the values of 2 items"):
        configure(app, lambda: cost.update(type="number"))
    assert stored() == ["1.50", "secret", "secret"]
    configure(app, lambda: cost.update(type="number"), drop_values=True)
    assert stored() == ["1.5", None, None]
    assert len(last_events(EventKind.VALUE_SET)) == 3
    configure(app, lambda: cost.update(type="choice", choices=["1.5", "2"]))
    configure(app, lambda: cost.update(choices=["1.5"]))
    with pytest.raises(WouldDropValues, match="Deleting it would drop the values of 1 item,"):
        configure(app, cost.delete)
    configure(app, cost.delete, drop_values=True)
    assert stored() == [None, None, None]


@pytest.mark.postgresql
def test_two_admin_roles_lowered_at_the_same_moment_leave_one(transactional_db, admin_of):
    app = make_app()
    program, admin, start = make_item(app, "Program", "Apollo"), admin_of(app), Barrier(2)
    roles = [make_role(app, name, AccessLevel.ADMIN) for name in ("Lead", "Chief")]
    for role in roles:
        give(UserFactory(), role.name, program)

    def lower(role):
        start.wait()
        try:
            set_level(role, AccessLevel.VIEW, admin)
        except Refusal:
            return "refused"
        finally:
            connection.close()
        return "done"

    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(lower, roles)) == ["done", "refused"]
    assert not check_access()
