"""Changes that go through only once the admin has read what they will do, and ticked a box."""

from collections.abc import Callable

from django.http import HttpRequest

from participants.plans import fingerprint_of
from shibumi_roles.configuration import roles
from shibumi_roles.configuration.exposure import Exposure
from shibumi_roles.configuration.faults import WouldDropValues
from workitems.errors import Conflict
from workitems.models import Role


class Unconfirmed(Conflict):
    def __init__(self, consequence: str, consent: str, exposure: Exposure | None = None) -> None:
        super().__init__(consequence)
        self.consent, self.exposure = consent, exposure
        # A tick stands for this very consequence. If a count or a name changes meanwhile, it is asked again.
        self.key = fingerprint_of(str(exposure or consequence))


def ask(request: HttpRequest, consequence: str, consent: str, exposure: Exposure | None = None) -> None:
    question = Unconfirmed(consequence, consent, exposure)
    if question.key not in request.POST.getlist("confirmed"):
        raise question


def ask_before_overwriting(request: HttpRequest, present: str) -> None:
    if request.POST.get("seen") != present:
        ask(
            request,
            "Someone else changed this after you opened it. Open it in another window to see their change.",
            "Replace their change with mine",
        )


def ask_about_levels(request: HttpRequest, changes: list[tuple[Role, int]]) -> None:
    """Ask for a tick before the level of a role that is held changes.

    Each pair is a role as it was, and its new level.
    """
    if effect := roles.effect_of_levels(changes):
        ask(request, effect, "Change their access")


def ask_about_exposure(request: HttpRequest, exposure: Exposure) -> None:
    ask(request, exposure.summary, "Show these values to these people", exposure)


def keeping_values(request: HttpRequest, attempt: Callable[[bool], object]) -> None:
    """Try a change. If it would drop stored values, ask for a tick, and then try again allowing that."""
    try:
        attempt(False)
    except WouldDropValues as refusal:
        ask(request, str(refusal), "Drop every stored value that no longer fits. This cannot be undone.")
        attempt(True)
