"""Finds the participants that go by the names in a file. It only looks; it decides nothing."""

from collections import defaultdict
from collections.abc import Collection

from participants import mentions
from participants.groups.membership import visible_groups
from participants.models import OpenResource, User
from participants.suggestions import known_open_resources
from participants.withdrawn import is_withdrawn
from shibumi_roles.sheets.people.spellings import other_way_round
from workitems.text import fold


class Namesakes:
    """The users, groups and open resources that go by some names, read in a few queries."""

    def __init__(self, user: User, app_id: int, names: Collection[str]) -> None:
        self._users: dict[str, list[User]] = defaultdict(list)
        self._groups: dict[str, list[str]] = defaultdict(list)
        self._stored: set[str] = set()
        self._in_sight: set[str] = set()
        if not names:
            return
        folded = {fold(spelling) for name in names for spelling in (name, other_way_round(name))}
        for found in User.objects.filter(~is_withdrawn(), folded_name__among=folded).order_by("email"):
            self._users[found.folded_name].append(found)
        for group in visible_groups(user).filter(folded_name__among=folded):
            self._groups[group.folded_name].append(mentions.group_written(group.name))
        resources = OpenResource.objects.filter(app=app_id, key__among={name.casefold() for name in names})
        if stored := set(resources.values_list("key", flat=True)):
            in_sight = known_open_resources(user).filter(app=app_id, key__among=stored)
            self._stored, self._in_sight = stored, set(in_sight.values_list("key", flat=True))

    def called(self, name: str) -> list[User]:
        """The users of this name. Deactivated ones count, since an old file may mean them."""
        return self._users.get(fold(name), [])

    def exactly(self, name: str) -> User | None:
        """The one user of this name. Only letter case may differ."""
        users = self.called(name)
        return users[0] if len(users) == 1 and users[0].name.casefold() == name.casefold() else None

    def suggested(self, name: str) -> list[str]:
        """The addresses of the active users who have the name, either way round, and then its `@Group`."""
        users = [*self.called(name), *self.called(other_way_round(name))]
        addresses = dict.fromkeys(user.email for user in users if user.is_active)
        return [*addresses, *self._groups.get(fold(name), ())]

    def is_stored_resource(self, name: str) -> bool:
        return name.casefold() in self._stored

    def is_resource_in_sight(self, name: str) -> bool:
        return name.casefold() in self._in_sight
