from dataclasses import dataclass
from typing import TypeAlias

import strawberry
from graphql import DocumentNode

from participants.actors import Actor
from participants.models import User, Via
from workitems.write_budget import WriteBudget


@dataclass
class Context:
    user: User
    document: DocumentNode | None = None
    budget: WriteBudget | None = None
    values: int = 0
    argument_size: int = 0
    # Taken before the latest mutation field.
    savepoint: str | None = None

    @property
    def actor(self) -> Actor:
        return Actor(self.user, Via.API, budget=self.budget)


Info: TypeAlias = strawberry.Info[Context, None]
