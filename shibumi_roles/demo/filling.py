"""Fills an empty database with the sample, through the product's own actions."""

from collections.abc import Mapping
from pathlib import Path

from django.utils import timezone

from participants import actions, mentions, standing
from participants.actors import operator
from participants.ends.instants import in_days
from participants.models import Message, User
from participants.requests import asking
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.demo import cast, story, teams
from shibumi_roles.demo.cast import acting, mention
from shibumi_roles.demo.portfolio import Portfolio
from workitems.locks import writing
from workitems.schema import schema_of


def fill_once() -> bool:
    """All or nothing. Returns whether the database was empty."""
    with writing():
        if User.objects.exists():
            return False
        users = {handle: _create_user(handle) for handle in cast.NAMES}
        app = load_app(Path(__file__).with_name("app.toml").read_text("utf-8"), actor=operator())
        standing.set_app_admin(app, users[cast.APP_ADMIN], actor=acting(cast.ENTERPRISE_ADMIN))
        portfolio = Portfolio(schema_of(app), timezone.localdate())
        portfolio.create()
        founded = story.last_change_id()
        _staff(portfolio.ids)
        teams.form(portfolio.ids)
        story.play(portfolio.schema, portfolio.ids)
        standing.set_standing(users["martin"].pk, is_active=False, actor=acting(cast.ENTERPRISE_ADMIN))
        story.spread_over_the_past(founded)
        # Mail about everything so far would bury the few messages that are worth reading.
        Message.objects.all().delete()
        _staff_with_mail(portfolio.ids)
        _leave_things_to_decide(portfolio.ids)
    return True


def _create_user(handle: str) -> User:
    return standing.create_user(
        cast.email(handle),
        name=cast.NAMES[handle],
        is_guest=handle == cast.GUEST,
        is_superuser=handle == cast.ENTERPRISE_ADMIN,
        actor=operator(),
    )


def _staff(ids: Mapping[str, int]) -> None:
    def add(actor: str, who: str, role: str, item: str) -> None:
        actions.add(ids[item], [mention(who)], [role], actor=acting(actor))

    northstar, technology = ids["Northstar Transformation"], ids["Technology and Data"]
    add("kwame", "tomas", "Collaborator", "Supply Chain")
    add("tomas", "martin", "Contributor", "Supply Chain")
    add("tomas", "gareth", "Contributor", "Rotterdam warehouse automation")
    add("kwame", "gareth", "Viewer", "Poznań cross-dock")
    add("priya", "noor", "Finance Team", "Finance and Procurement")
    add("amara", "marcus", "Viewer", "Northstar Transformation")
    add("amara", "daniel", "Viewer", "Northstar Transformation")
    add("amara", "[Program Analyst]", "Collaborator", "Northstar Transformation")
    add("yuki", "henrik", "Sponsor", "ERP upgrade")
    actions.manage(
        northstar, mention("daniel"), tick=["Steering Committee"], untick=["Viewer"], actor=acting("amara")
    )
    actions.remove_all(northstar, mention("marcus"), actor=acting("amara"))
    actions.replace_all(technology, mention("jiri"), mention("farah"), actor=acting("yuki"))


def _staff_with_mail(ids: Mapping[str, int]) -> None:
    northstar, amara = ids["Northstar Transformation"], acting("amara")
    actions.assign_all(northstar, mention("[Data Engineer]"), mention("jiri"), actor=amara)
    newcomer = mentions.address(cast.email("ines"), "Inês Carvalho")
    actions.assign_all(northstar, mention("[Legal Counsel]"), newcomer, actor=amara)


def _leave_things_to_decide(ids: Mapping[str, int]) -> None:
    """For the program owner: a request that waits, and a role that is about to end."""
    message = "I join the steering office on Monday, and would like to read up on the program first."
    asking.ask(ids["Northstar Transformation"], message=message, actor=acting("marcus"))
    supplier = [mention(cast.GUEST)]
    actions.add(ids["Poznań cross-dock"], supplier, ["Viewer"], until=in_days(5), actor=acting("amara"))
