"""The admin. `app_admin` configures the world's app, and `other_admin` must find it absent."""

from tests.routes.entries import Route, registered
from tests.routes.world import APP_ADMINS, ROOT, SIGNED_IN
from workitems.models import Attribute, BusinessRule, Role, Template, TemplateContent

ADMINS = APP_ADMINS | {"other_admin"}
CONFIGURATION = dict.fromkeys(["tab", "attribute"], APP_ADMINS)
USER = "admin:participants_user"


def _role(world, keys):
    return str(Role.objects.get(app=world.app, name="Finance").pk)


def _attribute(world, keys):
    return str(Attribute.objects.get(template__app=world.app, name="Hushterms").pk)


def _content(world, keys):
    template, child = keys["workstream_type"], Template.objects.get(pk=keys["overview_type"])
    return str(TemplateContent.objects.create(template_id=template, child=child, name="Figures").pk)


def _rule(world, keys):
    rule = BusinessRule.objects.create(template_id=keys["workstream_type"], name="Greet", trigger="created")
    return str(rule.pk)


# For each kind of row: one of them, what a new one is added to, and whether it can be deleted unasked.
# Deleting the limited tab, or its section, would show its values to everyone, so both ask first.
ROWS = {
    "app": ("{app}", "", False),
    "role": (_role, "{app}", False),
    "template": ("{workstream_type}", "{app}", False),
    "attribute": (_attribute, "{workstream_type}", False),
    "tab": ("{hushtab_tab}", "{workstream_type}", False),
    "section": ("{money}", "{hushtab_tab}", False),
    "templatecontent": (_content, "{workstream_type}", True),
    "businessrule": (_rule, "{workstream_type}", True),
}


def _page_of_a_row(name):
    kind, page = name.removeprefix("admin:workitems_").split("_", 1)
    row, owner, is_deletable = ROWS[kind]
    entry = {"who": APP_ADMINS, "post": 200, "but": {"other_admin": 404}, "reveals": CONFIGURATION}
    if page in ("move", "switch"):
        turned_away = {("other_admin", "POST"): 404} | dict.fromkeys(SIGNED_IN - ADMINS, 403)
        entry |= {"get": 405, "post": 302, "data": {"direction": "up", "to": "off"}, "but": turned_away}
    if page == "delete" and is_deletable:
        entry["post"] = 302
    return Route(name, owner if page == "add" else row, **entry)


ROUTES = [
    Route("admin:index", who=ADMINS, post=200),
    Route("admin:jsi18n", who=ADMINS, post=405, but=dict.fromkeys(SIGNED_IN - ADMINS, 403)),
    Route("admin:app_list", "workitems", who=ADMINS, get=302, post=302),
    Route("admin:workitems_app_changelist", who=ADMINS, get=302, post=302),
    Route("admin:workitems_app_add", who=ROOT, post=302, data={"name": "Third"}),
    Route(
        f"{USER}_changelist",
        who=ROOT,
        post=302,
        data={"action": "deactivate", "_selected_action": "{viewer_id}"},
        shows="people invited",
    ),
    Route(f"{USER}_add", who=ROOT, post=302, data={"email": "new@example.com", "is_superuser": "on"}),
    Route(
        f"{USER}_change",
        "{app_admin_id}",
        who=ROOT,
        post=302,
        data={"email": "{app_admin}", "is_superuser": "on"},
    ),
    Route(f"{USER}_requeue", who=ROOT, get=405, post=302, but=dict.fromkeys(SIGNED_IN - ROOT, 403)),
    Route("guest_stay", who=ROOT, post=302, data={"days": "30"}),
    Route(f"{USER}_history", "{owner_id}", who=ROOT, post=200),
]
ROUTES += [
    _page_of_a_row(name)
    for name in sorted(registered() - {route.name for route in ROUTES})
    if name.startswith("admin:workitems_")
]
