from collections.abc import Callable
from typing import TypeVar, cast

import strawberry

Resolver = TypeVar("Resolver")


def described(description: str) -> Callable[[Resolver], Resolver]:
    """`strawberry.field`, which loses its resolver's type when given arguments."""
    return cast("Callable[[Resolver], Resolver]", strawberry.field(description=description))
