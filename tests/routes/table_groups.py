"""The list of groups, a group's page, and its dialogs."""

from participants.actors import operator
from participants.groups import actions
from tests.factories import by, make_group, mention
from tests.routes.entries import DONE, Route
from tests.routes.table_person import ASSIGNERS
from tests.routes.world import MEMBERS, OWNERS, ROOT, SIGNED_IN

SEEING = MEMBERS | ASSIGNERS
# Those who may give roles see every group and its members.
TO_ASSIGNERS = {"people": ["other_admin"]}


def hidden_from_the_rest(who):
    return dict.fromkeys(SEEING - who, 403)


def confirmed(way, member):
    def data(world, keys):
        who = world.users[member]
        change = {way: [mention(who)]}
        plan = actions.change_members(
            keys["group"], actor=by(world.users["root"]), dry_run=True, **change
        ).plan
        return {"who": who.email, "expect": plan.fingerprint}

    return data


def deletion(world, keys):
    return {"expect": actions.delete(keys["group"], actor=operator(), dry_run=True).plan.fingerprint}


def deleted(world, keys):
    group = make_group("Old crew", world.users["viewer"])
    actions.delete(group.pk, actor=operator())
    return str(group.pk)


def changing(name, who, **how):
    return Route(name, "{group}", who=who, refused=404, but=hidden_from_the_rest(who), **{"post": DONE} | how)


ROUTES = [
    Route("groups", who=SIGNED_IN - {"guest"}, shows="group hidden_group"),
    Route("deleted_groups", who=ROOT),
    Route("admin:participants_group_changelist", who=ROOT, post=200, shows="group hidden_group"),
    Route("create_group", who=ROOT, post=DONE, data={"name": "New crew", "members": "{viewer}"}),
    Route("group_people_suggestions", who=ROOT, query={"q": "oliv"}, post=200, data={"text": "{viewer}"}),
    *(
        Route(name, f"{{{key}}}", who=who, refused=404, shows=key, reveals=TO_ASSIGNERS)
        for name in ("group", "group_roles", "group_history")
        for key, who in (("group", SEEING), ("hidden_group", ASSIGNERS))
    ),
    Route("group", "{absent}", who=frozenset(), refused=404),
    changing("add_members", OWNERS, data={"who": "{outsider}", "only_preview": "on"}, post=200),
    changing("add_members", OWNERS, data=confirmed("add", "outsider")),
    changing(
        "remove_members", OWNERS, query={"participant": "user:{guest_id}"}, data=confirmed("remove", "guest")
    ),
    changing("member_suggestions", OWNERS, query={"q": "oliv"}, post=200, data={"text": "{viewer}"}),
    changing("group_managers", ROOT, data={"managers": "{manager}"}),
    changing("rename_group", ROOT, data={"name": "Other crew"}),
    changing("delete_group", ROOT, data=deletion),
    Route("restore_group", deleted, who=ROOT, post=DONE, refused=404),
    *(
        Route(name, who=SIGNED_IN, query={"q": text}, shows=kind)
        for name in ("search", "quick_search")
        for text, kind in (("platf", "group"), ("circ", "hidden_group"))
    ),
]
