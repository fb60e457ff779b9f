from dataclasses import dataclass
from typing import TypeAlias

import strawberry

from participants.actors import Actor
from participants.models import User, Via


@dataclass
class Context:
    user: User
    values: int = 0
    # Taken before the latest mutation field.
    savepoint: str | None = None

    @property
    def actor(self) -> Actor:
        return Actor(self.user, Via.API)


Info: TypeAlias = strawberry.Info[Context, None]
