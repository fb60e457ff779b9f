"""Says in one line what keeps a database from being used."""

from django.db import DatabaseError, OperationalError, ProgrammingError, connection
from psycopg import errors

from workitems.sql import UNICODE_COLLATION


def lack_of_unicode() -> str | None:
    """What keeps the database from storing or comparing text in every language, if anything does."""
    with connection.cursor() as cursor:
        cursor.execute("SHOW server_encoding")
        if (encoding := cursor.fetchone()[0]) != "UTF8":
            return (
                f"The database's encoding is {encoding}, so text in some languages will fail. "
                "Use one made with `createdb --encoding=UTF8 --template=template0`."
            )
        try:
            cursor.execute(f"SELECT 'a' COLLATE \"{UNICODE_COLLATION}\"")
        except ProgrammingError:
            return (
                f"This PostgreSQL lacks ICU (the collation {UNICODE_COLLATION}), so sorting and filtering "
                "by text will fail. Use a server that is built with ICU."
            )
    return None


def require_reachable() -> None:
    """Connect outside the pool, which would retry an unreachable server and then name no cause."""
    if connection.vendor == "postgresql":
        with connection.wrap_database_errors:
            connection.Database.connect(**connection.get_connection_params()).close()  # type: ignore[attr-defined]


def database_trouble(error: DatabaseError) -> str | None:
    """None for the kinds that are faults in this program, whose traceback is worth having."""
    cause = _lack_of_rights(error)
    if not cause and type(error) in (DatabaseError, OperationalError):
        cause = _first_line(error)
    return cause and f"The database cannot be used: {cause}"


def _lack_of_rights(error: BaseException | None) -> str | None:
    """The cause and its cure, if the error comes of a user who may not create or use the tables."""
    while error and not isinstance(error, errors.InsufficientPrivilege | errors.InvalidSchemaName):
        error = error.__cause__ or error.__context__
    if error is None:
        return None
    user, name = connection.settings_dict["USER"] or "USER", connection.settings_dict["NAME"]
    return (
        f"{_first_line(error)}. Its user must own the database and its tables: "
        f'ALTER DATABASE "{name}" OWNER TO "{user}".'
    )


def _first_line(error: BaseException) -> str:
    return str(error).strip().partition("\n")[0]
