from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Scale:
    """A program has `fan` workstreams, and so on down five levels, with `fan - 1` milestones at the end."""

    fan: int = 10
    # The installation grows to each of these numbers of programs. The peers join at the second.
    programs: tuple[int, ...] = (1, 10)
    users: int = 100_000
    busy_roles: int = 2_000
    groups: int = 50
    group_size: int = 10_000
    crowd: int = 5_000
    wide: int = 50_000
    imported: int = 100_000
    imports: int = 5
    runs: int = 31
    clients: int = 50
    most_people: int = 3_000
    seconds: int = 60


USUAL = Scale()
MILLION = replace(USUAL, programs=(1, 10, 100))
TINY = Scale(
    2,
    (1, 2),
    users=200,
    busy_roles=5,
    groups=1,
    group_size=20,
    crowd=30,
    wide=60,
    imported=100,
    imports=1,
    runs=2,
    clients=2,
    most_people=20,
    seconds=1,
)
