"""A file on its way to being imported, as each step receives it and leaves it."""

from dataclasses import dataclass, field

from participants.models import User
from shibumi_roles.sheets.dialogue import Decision, Dialogue, Undecided
from shibumi_roles.sheets.mapping import ColumnMap
from shibumi_roles.sheets.options import Options
from shibumi_roles.sheets.tables import Table
from workitems.schema import Schema


@dataclass(slots=True)
class Work:
    """The state that the steps of an import share.

    A step replaces the table and never alters it, since the steps may run again on the original.
    """

    table: Table
    schema: Schema
    options: Options
    user: User
    dialogue: Dialogue = field(default_factory=Dialogue)
    columns: ColumnMap = field(default_factory=lambda: ColumnMap({}, {}, {}, {}, []))
    # The participants across the top of a matrix, each as a role cell would name them.
    matrix_headers: list[str] = field(default_factory=list)

    def notice(self, text: str, flag: str = "") -> None:
        self.dialogue.notices[text] = flag

    def ask(self, decision: Decision) -> None:
        """Stop for an answer, unless the page has given one."""
        if decision.key not in self.options.decided:
            raise Undecided(decision)

    def offer(self, decision: Decision) -> None:
        """Ask on the page. A command, which nobody may be watching, mentions it and goes on."""
        if self.options.attended:
            self.ask(decision)
        else:
            self.notice(str(decision))
