"""The people and items that the walk visits, and the names planted among them.

    Hushancestor (program)    root: Finance, a director: Owner, @Steering circle: Viewer
      Technology              owner: Owner, viewer: Viewer, manager, guest and deactivated: Collaborator,
                              @Platform crew: Collaborator
        Billing
        Dashboard
        Hushtrashed           in the trash
      Hushsibling             [Hushresource]: Viewer
    Borealis (program)        owner: Owner

`root` is an enterprise admin, and alone sees the tab Hushtab with its attributes. `app_admin` configures
this app and `other_admin` another. Like `outsider`, neither holds a role. Every hidden name starts with
"hush", so a search for that finds them all, and repeating what was typed gives none away.

`teammate` holds a role only through Platform crew, which `guest` is in too and `owner` manages. The director
is the one member of Steering circle. Its name is no secret from those who may give it a role.
"""

from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.test import Client

from participants import standing
from participants.actors import operator
from participants.mail import links
from participants.models import User
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.lifecycle.deleting import delete
from tests.factories import give, make_app, make_group, make_item, person
from workitems import tree
from workitems.models import App, Attribute, Section, Tab, WorkItem
from workitems.text import fold

ROOT = frozenset({"root"})
OWNERS = ROOT | {"owner"}
MANAGERS = OWNERS | {"manager", "teammate"}
EDITORS = MANAGERS | {"guest"}
READERS = EDITORS | {"viewer"}
MEMBERS = READERS - {"guest"}
APP_ADMINS = ROOT | {"app_admin"}
CONFIGURERS = APP_ADMINS | {"other_admin"}
SIGNED_IN = READERS | CONFIGURERS | {"outsider"}
SIGNED_OUT = frozenset({"anonymous", "deactivated"})
EVERYONE = SIGNED_IN | SIGNED_OUT

NAMES = {
    "root": "Ruth Adlerova",
    "owner": "Olivia Marshwood",
    "manager": "Carlos Quintero",
    "teammate": "Tess Valdemar",
    "guest": "Gus Tannerby",
    "viewer": "Vera Lindqvist",
    "outsider": "Otto Bergstrom",
    "app_admin": "Ada Okonkwo",
    "other_admin": "Omar Haddadi",
    "deactivated": "Dora Falkenberg",
    "director": "Dinah Castellane",
}
# Long enough to be no other number in a page, so that they can be planted too.
IDS = {
    "readable": 805_462_713,
    "ancestor": 731_640_291,
    "hidden": 642_917_358,
    "trashed": 583_026_174,
    "absent": 914_275_863,
}


@dataclass(frozen=True)
class Planted:
    words: tuple[str, ...]
    known_to: frozenset[str]


def address(who):
    return f"{NAMES[who].split()[1].lower()}@example.com"


def words_for(who):
    """A surname is in the address too."""
    return (NAMES[who].split()[1],) if who in NAMES else ()


PLANTED = {
    "ancestor": Planted(("Hushancestor", str(IDS["ancestor"])), ROOT),
    "sibling": Planted(("Hushsibling", str(IDS["hidden"])), ROOT),
    "trashed": Planted(("Hushtrashed", str(IDS["trashed"])), frozenset()),
    "resource": Planted(("Hushresource",), ROOT),
    "tab": Planted(("Hushtab",), ROOT),
    "attribute": Planted(("Hushterms", "Hushbudget"), ROOT),
    "value": Planted(("Hushvalue", "86420975", "86,420,975"), ROOT),
    "item": Planted(("Technology", "Billing"), READERS),
    "people": Planted(tuple(word for who in NAMES for word in words_for(who)), MEMBERS | APP_ADMINS),
    "invited": Planted(("ingeborg",), MEMBERS | APP_ADMINS),
    "placeholder": Planted(("Test lead",), MEMBERS),
    "group": Planted(("Platform crew",), MEMBERS | CONFIGURERS),
    "hidden_group": Planted(("Steering circle",), MANAGERS | CONFIGURERS),
}


@dataclass(frozen=True)
class World:
    """`keys` fills the placeholders of a table's entries. `sessions` holds each person's session cookie."""

    app: App
    users: dict[str, User]
    sessions: dict[str, str]
    keys: dict[str, object]


def build():
    app = load_app(Path(__file__).with_name("app.toml").read_text(encoding="utf-8"), actor=operator())
    other_app = make_app("Other")
    users = {
        who: person(address(who).split("@")[0], name, is_superuser=who == "root", is_guest=who == "guest")
        for who, name in NAMES.items()
    }
    standing.set_app_admin(app, users["app_admin"], actor=operator())
    standing.set_app_admin(other_app, users["other_admin"], actor=operator())
    items = _items(app)
    groups = _groups(users, items)
    _staff(users, items)
    delete(items["trashed"].pk, actor=operator())
    sessions = {who: _session(user) for who, user in users.items()}
    standing.set_standing(users["deactivated"].pk, is_active=False, actor=operator())
    keys = {
        "app": app.pk,
        "other_app": other_app.pk,
        "absent": IDS["absent"],
        "invitation": links.new_invitation(User.objects.get(email="ingeborg@example.com"))[1],
        "reset": links.reset_path(User.objects.get(pk=users["director"].pk)),
        **{key: item.pk for key, item in items.items()},
        **{key: group.pk for key, group in groups.items()},
        **{who: user.email for who, user in users.items()},
        **{f"{who}_id": user.pk for who, user in users.items()},
        **{f"{template.name.lower()}_type": template.pk for template in app.templates.all()},
        **{f"{tab.name.lower()}_tab": tab.pk for tab in Tab.objects.all()},
        **{section.title.lower(): section.pk for section in Section.objects.all()},
    }
    return World(app, users, sessions, keys)


def _items(app):
    def numbered(key, parent, kind, name):
        template = app.templates.get(name=kind)
        item = WorkItem.objects.create(
            pk=IDS[key], app=app, template=template, parent=parent, name=name, folded_name=fold(name)
        )
        tree.link([item.pk])
        return item

    ancestor = numbered("ancestor", None, "Program", "Hushancestor")
    readable = numbered("readable", ancestor, "Workstream", "Technology")
    items = {
        "ancestor": ancestor,
        "elsewhere": make_item(app, "Program", "Borealis"),
        "readable": readable,
        "child": make_item(readable, "Workstream", "Billing"),
        "dashboard": make_item(readable, "Overview", "Dashboard"),
        "hidden": numbered("hidden", ancestor, "Workstream", "Hushsibling"),
        "trashed": numbered("trashed", readable, "Workstream", "Hushtrashed"),
    }
    values = {"Status__c": "Green", "Terms__c": "Hushvalue", "Budget__c": "86420975"}
    stored = {one.key: values[one.api_name] for one in Attribute.objects.filter(template__app=app)}
    WorkItem.objects.filter(template=readable.template).update(values=stored)
    return items


def _staff(users, items):
    readable, trashed = items["readable"], items["trashed"]
    give(users["director"], "owner", items["ancestor"])
    give(users["root"], "Finance__r", items["ancestor"])
    give(users["owner"], "owner", readable, items["elsewhere"], trashed)
    give([users["manager"], users["guest"], users["deactivated"]], "collaborator", readable)
    viewers = [users["viewer"], "ingeborg@example.com", "Test lead"]
    give(viewers, "viewer", readable, items["child"], trashed)
    give(["Hushresource", "Test lead", "ingeborg@example.com"], "viewer", items["hidden"])


def _groups(users, items):
    crew = make_group("Platform crew", users["teammate"], users["guest"], managers=[users["owner"]])
    circle = make_group("Steering circle", users["director"])
    give(crew, "collaborator", items["readable"])
    give(circle, "viewer", items["ancestor"])
    return {"group": crew, "hidden_group": circle}


def _session(user):
    client = Client()
    client.force_login(user)
    return client.cookies[settings.SESSION_COOKIE_NAME].value
