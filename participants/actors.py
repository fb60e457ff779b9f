from dataclasses import dataclass
from uuid import UUID

from participants.models import User, Via
from workitems.write_budget import WriteBudget


@dataclass(frozen=True, slots=True)
class Actor:
    """Who acts, and by which way in. A form's `submission` key makes sending it twice harmless."""

    user: User
    via: Via
    submission: UUID | None = None
    # Shared by all the changes of one API request. Without it, there is no bound on what is written.
    budget: WriteBudget | None = None


def operator() -> Actor:
    """Whoever has the server's shell: as mighty as an enterprise admin, and recorded without a name."""
    return Actor(User(is_superuser=True), Via.COMMAND)


def directory() -> Actor:
    """The organisation's directory, which acts through SCIM with an enterprise admin's rights."""
    return Actor(User(is_superuser=True), Via.DIRECTORY)
