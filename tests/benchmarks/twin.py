"""A copy of the database at its smallest, so that both sizes can be timed in turns."""

import sqlite3
from contextlib import closing, contextmanager
from copy import deepcopy

from django.db import connection, connections

SUFFIX = "_small"


class Twin:
    def __init__(self):
        config = deepcopy(connection.settings_dict)
        original, config["NAME"] = config["NAME"], config["NAME"] + SUFFIX
        if connection.vendor == "sqlite":
            with closing(sqlite3.connect(config["NAME"])) as copy:
                connection.connection.backup(copy)
        else:
            del config["OPTIONS"]["pool"]
            for one in connections.all():
                one.close()
                one.close_pool()
            with connection._nodb_cursor() as cursor:
                cursor.execute(f"CREATE DATABASE {config['NAME']} TEMPLATE {original}")
        self._connection = type(connections["default"])(config)

    @contextmanager
    def in_use(self):
        usual, connections["default"] = connections["default"], self._connection
        try:
            yield
        finally:
            connections["default"] = usual
