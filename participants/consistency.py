"""Compares the derived tables with what they are derived from: parents and assignments."""

from dataclasses import dataclass

from participants import grants
from workitems import tree
from workitems.locks import lock_apps, writing
from workitems.models import App
from workitems.schema import schema_of


@dataclass(frozen=True, slots=True)
class Differences:
    ancestry: int
    grants: int

    def __bool__(self) -> bool:
        return bool(self.ancestry or self.grants)


def check_access(*, repair: bool = False) -> Differences:
    """What was found. Writers wait meanwhile, or their work would show as differences."""
    with writing():
        apps = lock_apps(list(App.objects.values_list("pk", flat=True)), exclusive=True)
        schemas = [schema_of(app) for app in apps.values()]
        found = Differences(tree.differences(), grants.differences(schemas))
        if repair and found.ancestry:
            tree.rebuild()
        if repair and found.grants:
            grants.rebuild(schemas)
    return found
