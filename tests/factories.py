"""Short ways to set a scene. People, items and roles are made through the product's own writers."""

import uuid

import factory
from django.utils import timezone

from participants import assigning, mentions, people, standing
from participants.actors import Actor, operator
from participants.changes import changing
from participants.groups import writing
from participants.models import Action, Assignment, Group, User, Via
from participants.plans import Holding, Plan
from workitems import tree
from workitems.models import BUILT_IN_ROLES, App, EnabledRole, Role, Template, WorkItem
from workitems.schema import schema_of
from workitems.text import fold

PASSWORD = "correct horse battery"


class UserFactory(factory.django.DjangoModelFactory):
    """A signed-up user without a password. `person` makes one who can sign in."""

    class Meta:
        model = User

    email = factory.Sequence(lambda n: f"user{n}@example.com")
    name = factory.Sequence(lambda n: f"User {n}")
    accepted_at = factory.LazyFunction(timezone.now)


def person(handle, name="", **flags):
    name = name or handle.title()
    return standing.create_user(
        f"{handle}@example.com", name=name, password=PASSWORD, actor=operator(), **flags
    )


def by(user, via=Via.PAGE):
    return Actor(user, via)


def mention(who):
    """From a user, a group, an address, or the name of an open resource."""
    if isinstance(who, Group):
        return mentions.group(who.name)
    return mentions.username(who.email if isinstance(who, User) else who)


def make_group(name, *users, managers=(), is_synced=False):
    """With no check and no mail."""
    with writing.changing_groups(operator(), Action.CREATE_GROUP, []) as (change, _):
        group = writing.make(change, name, is_synced=is_synced)
        writing.write_members(change, group, add=[user.pk for user in users])
        group.managers.set(managers)
    return group


def make_app(name="Portfolio", types=("Program", "Workstream", "Project", "Milestone")):
    """Each type is allowed under the one before it, and Project under Project too."""
    app = App.objects.create(name=name, api_name=f"{name}__app")
    roles = [
        Role.objects.create(app=app, name=key.title(), api_name=key, level=level, position=position)
        for position, (key, level) in enumerate(BUILT_IN_ROLES.items())
    ]
    above = None
    for kind in types:
        template = Template.objects.create(app=app, name=kind, api_name=f"{kind}__t", top_level=above is None)
        for role in roles:
            EnabledRole.objects.create(
                template=template, role=role, manages_roles=role.api_name == "collaborator"
            )
        if above:
            above.children.add(template)
        if kind == "Project":
            template.children.add(template)
        above = template
    return app


def make_role(app, name, level, *, manages_roles=False, restricted=False, on=None):
    """A custom role, enabled on the named types or on all."""
    api_name = f"{name.replace(' ', '_')}__r"
    role = Role.objects.create(
        app=app, name=name, api_name=api_name, level=level, restricted=restricted, position=9
    )
    for template in app.templates.filter(**({"name__in": on} if on else {})):
        EnabledRole.objects.create(template=template, role=role, manages_roles=manages_roles)
    revise(app)
    return role


def revise(app):
    """Call this after writing configuration rows directly."""
    app.revision = uuid.uuid4()
    app.save()


def schema(app):
    return schema_of(App.objects.get(pk=app.pk))


def make_items(under, kind, names):
    """Items with no roles, no contents and no rules, under an item or at the top of an app."""
    app, parent = (under, None) if isinstance(under, App) else (under.app, under)
    template = Template.objects.get(app=app, name=kind)
    items = WorkItem.objects.bulk_create(
        WorkItem(app=app, template=template, parent=parent, name=name, folded_name=fold(name))
        for name in names
    )
    tree.link([item.pk for item in items])
    return items


def make_item(under, kind, name):
    return make_items(under, kind, [name])[0]


def give(who, role, *items, until=None):
    """Assign a role, with no check and no mail. `who` may be a list."""
    app = items[0].app
    with changing(operator(), Action.ADD, item_ids=[item.pk for item in items]) as change:
        change.sends_mail = False
        role_id = change.schemas[app.pk].role_named(role).pk
        holders = people.resolve(app.pk, [mention(one) for one in (who if isinstance(who, list) else [who])])
        given = [Holding(item.pk, role_id, one) for item in items for one in holders]
        assigning.write(change, Plan(given, ends=dict.fromkeys(given, until) if until else {}))


def roles_on(item):
    """{(address, open resource or @group, role name)}"""
    rows = Assignment.objects.filter(item=item).values_list(
        "user__email", "open_resource__name", "group__name", "role__name"
    )
    return {(email or resource or f"@{group}", role) for email, resource, group, role in rows}
