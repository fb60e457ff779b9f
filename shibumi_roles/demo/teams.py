"""The sample groups. Each is made by the enterprise admin, and given its role by its manager."""

from collections.abc import Mapping

from participants import actions, mentions
from participants.groups import actions as group_actions
from shibumi_roles.demo.cast import AUDITOR, ENTERPRISE_ADMIN, GUEST, acting, mention


def form(ids: Mapping[str, int]) -> None:
    def team(name: str, manager: str, members: list[str], role: str, item: str) -> int:
        group = group_actions.create(
            name,
            members=[mention(one) for one in members],
            managers=[mention(manager)],
            actor=acting(ENTERPRISE_ADMIN),
        )
        actions.add(ids[item], [mentions.group(name)], [role], actor=acting(manager))
        return group.pk

    audit = team("Internal audit", "amara", ["felix", "oscar", "wei"], "Viewer", "Northstar Transformation")
    site = "Rotterdam warehouse automation"
    team("Rotterdam site team", "tomas", [GUEST, "joao", "lukasz", "tomas"], "Contributor", site)
    team("Financial controllers", "priya", ["noor", "sunita"], "Finance Team", "Supply Chain")
    group_actions.change_members(audit, add=[mention(AUDITOR)], actor=acting("amara"))
    group_actions.change_members(audit, remove=[mention("wei")], actor=acting("amara"))
