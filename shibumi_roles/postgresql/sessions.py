"""The settings that each session gets. They are not sent as libpq's `options`, which poolers refuse."""

from typing import Any

from psycopg import Connection, sql

from shibumi_roles.databases import SERVER_KEEPALIVE, SESSION

SETTINGS = dict(setting.split("=") for setting in SESSION + SERVER_KEEPALIVE)
# What the operator gave in `options` has the source "client", and stays.
APPLY = """
    SELECT set_config(name, value, false)
    FROM unnest(%s::text[], %s::text[]) AS wanted (name, value) JOIN pg_settings USING (name)
    WHERE source <> 'client'
"""
STORED = """
    SELECT unnest(setconfig) FROM pg_db_role_setting
    WHERE setrole = (SELECT oid FROM pg_roles WHERE rolname = session_user)
    AND setdatabase = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


def apply_settings(session: Connection[Any]) -> None:
    session.execute(APPLY, [list(SETTINGS), list(SETTINGS.values())])


def store_settings(session: Connection[Any]) -> bool:
    """Make them the user's defaults in this database, for the sessions that a pooler opens by itself.

    Returns whether any was missing.
    """
    stored = dict(setting.split("=", 1) for (setting,) in session.execute(STORED))
    missing = {name: value for name, value in SETTINGS.items() if stored.get(name) != value}
    for name, value in missing.items():
        # A pooler may know the database by another name.
        ((database,),) = session.execute("SELECT current_database()")
        statement = sql.SQL("ALTER ROLE SESSION_USER IN DATABASE {} SET {} = {}")
        session.execute(statement.format(sql.Identifier(database), sql.Identifier(name), value))
    return bool(missing)
