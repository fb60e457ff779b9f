from typing import Any

from django.core.management.base import CommandParser

from participants.actors import Actor
from participants.models import Via
from shibumi_roles.lifecycle import undoing
from shibumi_roles.management import base
from shibumi_roles.management.arguments import user_at


class Command(base.Command):
    help = "Undo a change, such as a whole import, with one user's rights. All or nothing."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "change", metavar="CHANGE", type=int, help="its number, from History or an import"
        )
        parser.add_argument("--as", required=True, dest="email", help="the user whose rights apply")
        parser.add_argument("--dry-run", action="store_true", help="say what would change, and save nothing")

    def handle(self, *, change: int, email: str, dry_run: bool, **given: Any) -> None:
        user = user_at(email)
        if dry_run:
            summary = undoing.plan_undo(user, change).summary
            self.stdout.write(f"Dry run: nothing was saved. It would be undone, with {summary}.")
            return
        undone = undoing.undo(change, actor=Actor(user, Via.COMMAND))
        self.stdout.write(f"Undone: {undone.reversal.summary}.")
        self.stdout.write(f"Change: {undone.change_id}")
