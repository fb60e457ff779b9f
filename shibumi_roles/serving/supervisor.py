import logging
import os
import time
from collections.abc import Callable

from django.conf import settings
from django.core.management.base import CommandError
from django.db import connections

from participants.models import User
from shibumi_roles import environment
from shibumi_roles.serving import addresses, children
from shibumi_roles.serving.handler import MOST_DOWNLOADS, SPARE_THREADS, THREADS
from shibumi_roles.stopping import stop_requests

logger = logging.getLogger(__name__)

RESTART_SECONDS = 2


def serve(*, host: str = "127.0.0.1", port: int = 8000, web_workers: int = 2, worker: bool = True) -> None:
    """Serve until a signal says stop. The database is migrated already."""
    address = addresses.free_address(host, port)
    shown_host = host if addresses.reachable(address) == address else addresses.reachable(address)
    site = settings.SITE_URL if environment.text("SITE_URL") else addresses.url(shown_host, port)
    variables = {**os.environ, "SITE_URL": site}
    greeting = _greeting(site, address, port, worker=worker)
    connections.close_all()

    def start_worker() -> children.Child:
        return children.start("shibumi_roles", ["worker"], variables)

    with stop_requests() as stopping:
        running = [web := children.start("granian", _granian_options(address, port, web_workers), variables)]
        try:
            if worker:
                running.append(start_worker())
            while _carry_on(web, stopping):
                if greeting and addresses.answers(address, port):
                    print(greeting, flush=True)
                    greeting = ""
                if worker and (status := running[-1].poll()) is not None:
                    logger.warning("The worker ended with status %s. Starting another.", status)
                    children.stop(running.pop())
                    time.sleep(RESTART_SECONDS)
                    running.append(start_worker())
        finally:
            children.stop(*running)


def _carry_on(web: children.Child, stopping: Callable[[], bool]) -> bool:
    time.sleep(0.1)
    if stopping():
        return False
    if web.poll() is not None:
        raise CommandError(f"The web server ended with status {web.returncode}.")
    return True


def _granian_options(address: str, port: int, web_workers: int) -> list[str]:
    return [
        "shibumi_roles.wsgi:application",
        "--interface=wsgi",
        f"--host={address}",
        f"--port={port}",
        f"--workers={web_workers}",
        f"--blocking-threads={THREADS + MOST_DOWNLOADS + SPARE_THREADS}",
        "--respawn-failed-workers",
        "--workers-kill-timeout=5",
        "--no-ws",
        "--log-level=error",
        "--no-access-log",  # It would hold invitation tokens.
    ]


def _greeting(site: str, address: str, port: int, *, worker: bool) -> str:
    lines = [f"Shibumi Roles is at {site}/ (Ctrl-C stops it)."]
    if environment.text("SITE_URL"):
        lines.append(f"Listening on {addresses.url(address, port)}.")
    elif addresses.reachable(address) != address:
        lines.append("Other machines are turned away until SITE_URL gives the address that they use.")
    lines.append(f"Data is in {settings.DATA_DIR}.")
    if settings.EMAIL_BACKEND.endswith("FolderBackend"):
        lines.append(f"Mail is not sent, but saved in {settings.MAIL_DIR}, since there is no EMAIL_URL.")
    else:
        lines.append(f"Mail goes through {settings.EMAIL_HOST}:{settings.EMAIL_PORT}.")
    if not worker:
        lines.append("Queued work, such as mail and large imports, waits for `shibumi-roles worker`.")
    if not User.objects.exists():
        lines.append("There is no user yet. Make the first:")
        lines.append("  shibumi-roles create_user you@example.com --superuser")
    return "\n".join(lines)
