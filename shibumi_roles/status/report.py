"""Runs every check. To add one, write a function that returns a Finding and list it in CHECKS."""

import logging
from collections.abc import Callable

from shibumi_roles.status import authenticators, directory, installation, mail
from shibumi_roles.status.findings import Finding, Verdict

logger = logging.getLogger(__name__)

# Configuration's first page runs them all, so a check only reads, and asks no other server.
# One that does not apply to this installation returns None.
CHECKS: dict[str, Callable[[], Finding | None]] = {
    "Version": installation.version,
    "Database": installation.database,
    "Worker": installation.worker,
    "Mail server": mail.server,
    "Mail queue": mail.queue,
    "Refused mail": mail.refusals,
    "Imports": installation.imports,
    "Directory": directory.requests,
    "Backup": installation.backup,
    "Authenticator keys": authenticators.keys,
}


def findings() -> dict[str, Finding]:
    """By subject."""
    return {subject: found for subject, check in CHECKS.items() if (found := _run(subject, check))}


def trouble_in(found: dict[str, Finding]) -> dict[str, Finding]:
    return {subject: finding for subject, finding in found.items() if finding.is_trouble}


def _run(subject: str, check: Callable[[], Finding | None]) -> Finding | None:
    try:
        return check()
    except Exception:  # The other findings are needed most when something is broken.
        logger.exception("%s could not be checked.", subject)
        return Finding(Verdict.TROUBLE, "This could not be checked.", "The log has the cause.")
