"""The checks of the program, its database, its worker, imports and backups."""

from datetime import timedelta
from importlib import metadata

from django.conf import settings
from django.db import connection
from django.utils import timezone

from shibumi_roles import databases
from shibumi_roles.backups import last_backup
from shibumi_roles.sheets import pulse
from shibumi_roles.sheets.models import WORKING, ImportJob
from shibumi_roles.status import heartbeat
from shibumi_roles.status.findings import Finding, Verdict, time_since
from workitems.text import counted

# A healthy worker can be silent for over a minute, while it waits for a mail server or for locks.
LONGEST_SILENCE = timedelta(minutes=2)
LONGEST_IMPORT_WAIT = timedelta(minutes=5)
START_A_WORKER = "Mail and large imports wait for one. Start `shibumi-roles worker`, or read its log."


def version() -> Finding:
    return Finding(Verdict.FINE, f"Shibumi Roles {metadata.version('shibumi-roles')}")


def database() -> Finding:
    release = ".".join(map(str, connection.get_database_version()))
    return Finding(Verdict.FINE, f"{databases.described(connection.settings_dict)}, version {release}")


def worker() -> Finding:
    if (last := heartbeat.last()) is None:
        return Finding(Verdict.TROUBLE, "No worker has run yet.", START_A_WORKER)
    if last.has_stopped:
        return Finding(Verdict.TROUBLE, f"The worker was stopped {time_since(last.at)} ago.", START_A_WORKER)
    if timezone.now() - last.at > LONGEST_SILENCE:
        return Finding(
            Verdict.TROUBLE, f"No worker has been heard from for {time_since(last.at)}.", START_A_WORKER
        )
    return Finding(Verdict.FINE, f"Running. The last heartbeat was {time_since(last.at)} ago.")


def imports() -> Finding:
    jobs = list(ImportJob.objects.filter(state__in=WORKING).only("turn", "changed_at").order_by("changed_at"))
    if not jobs:
        return Finding(Verdict.FINE, "None is running or waiting.")
    waiting = [job for job in jobs if not pulse.step_of(job)]
    text = f"{counted(len(jobs) - len(waiting), 'import')} running, {len(waiting):,} waiting."
    if waiting:
        text += f" The oldest has waited {time_since(waiting[0].changed_at)}."
    if waiting == jobs and timezone.now() - waiting[0].changed_at > LONGEST_IMPORT_WAIT:
        return Finding(Verdict.TROUBLE, text, "Check that a worker is running, and read its log.")
    return Finding(Verdict.FINE, text)


def backup() -> Finding:
    if (last := last_backup.read()) is None:
        advice = "Schedule `shibumi-roles backup FILE`, unless the database is backed up in another way."
        return Finding(Verdict.NOTE, "None has been recorded.", advice)
    at, file = last
    text, days = f"The last was made {time_since(at)} ago, as {file}.", settings.BACKUP_WARNING_DAYS
    if days and (timezone.now() - at).days >= days:
        advice = "Check its schedule. If you back up in another way, set `SHIBUMI_BACKUP_WARNING_DAYS` to 0."
        return Finding(Verdict.TROUBLE, text, advice)
    return Finding(Verdict.FINE, text)
