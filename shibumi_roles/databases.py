"""The two connections: the main one, and one for the cache, so that a read never writes to the first."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.db.models import Model

LOCK_WAIT_SECONDS = 15
POOL_SIZE = 8
# Every query here is written to follow an index from a few rows. PostgreSQL's defaults assume slow disks, so
# for a subtree of a few per cent it would read the whole table, and compile or parallelise the query first.
SESSION = [
    f"lock_timeout={LOCK_WAIT_SECONDS}s",
    "enable_seqscan=off",
    "enable_mergejoin=off",
    "random_page_cost=1.1",
    "max_parallel_workers_per_gather=0",
    "jit=off",
]
# A machine that loses power closes no connection. Each end gives the other a minute, or a lost worker's locks
# would stay for the two hours that the operating system waits.
SERVER_KEEPALIVE = [
    "tcp_keepalives_idle=30",
    "tcp_keepalives_interval=10",
    "tcp_keepalives_count=3",
    "tcp_user_timeout=60000",
]
CLIENT_KEEPALIVE = {
    "keepalives_idle": 30,
    "keepalives_interval": 10,
    "keepalives_count": 3,
    "tcp_user_timeout": 60_000,
}
# The pause between tries to reconnect doubles, so a long outage would be followed by as long a wait. The pool
# gives up early instead, and the next query starts it afresh.
POOL = {"min_size": 1, "max_size": POOL_SIZE, "timeout": 10, "reconnect_timeout": 10}


def connections(main: dict[str, Any], folder: Path) -> dict[str, dict[str, Any]]:
    if main["ENGINE"].endswith("postgresql"):
        return {"default": _postgresql(main), "cache": _postgresql(main)}
    cache = {**main, "NAME": str(folder / "cache.sqlite3")}
    return {"default": _sqlite(main, synchronous="FULL"), "cache": _sqlite(cache, synchronous="NORMAL")}


def described(config: Mapping[str, Any]) -> str:
    """Which database a connection's settings lead to, for an operator. It holds no password."""
    if not config["ENGINE"].endswith("postgresql"):
        return f"SQLite at {Path(config['NAME']).absolute()}"
    host = config.get("HOST") or config.get("OPTIONS", {}).get("host") or os.environ.get("PGHOST")
    port = f":{config['PORT']}" if config.get("PORT") else ""
    return f"PostgreSQL database {config['NAME']} at {host or 'the local socket'}{port}"


def _sqlite(config: dict[str, Any], *, synchronous: str) -> dict[str, Any]:
    options = {
        "transaction_mode": "IMMEDIATE",
        "timeout": LOCK_WAIT_SECONDS,
        "init_command": f"PRAGMA journal_mode=WAL; PRAGMA synchronous={synchronous}",
    }
    return {**config, "CONN_MAX_AGE": 600, "OPTIONS": options | config.get("OPTIONS", {})}


def _postgresql(config: dict[str, Any]) -> dict[str, Any]:
    given = config.get("OPTIONS", {})
    options = {
        "connect_timeout": 10,
        **CLIENT_KEEPALIVE,
        **given,
        "pool": dict(POOL),
    }
    config = {**config, "ENGINE": "shibumi_roles.postgresql"}
    return {**config, "CONN_MAX_AGE": 0, "CONN_HEALTH_CHECKS": True, "OPTIONS": options}


class CacheRouter:
    def db_for_read(self, model: type[Model], **hints: Any) -> str | None:
        return "cache" if model._meta.app_label == "django_cache" else None

    db_for_write = db_for_read

    def allow_migrate(self, db: str, app_label: str, **hints: Any) -> bool:
        return (db == "cache") == (app_label == "django_cache")
