from typing import Any

from participants.actors import operator
from participants.mail.requeueing import requeue
from shibumi_roles.management import base


class Command(base.Command):
    help = "Queue failed mail again, and have waiting mail tried now."

    def handle(self, **options: Any) -> None:
        self.stdout.write(str(requeue(actor=operator())))
