"""`make bench`. It works in a scratch folder, and on PostgreSQL in a scratch database."""

import argparse
import os
import tempfile
from contextlib import contextmanager
from urllib.parse import urlsplit

import django
import psycopg

from tests.benchmarks import scales, twin

PARTS = ["peers", "pages", "groups", "scim", "bulk", "sheets", "load"]


@contextmanager
def scratch_database():
    if not (given := os.environ.get("DATABASE_URL", "")).startswith("postgres"):
        os.environ.pop("DATABASE_URL", None)
        yield
        return
    name, url = f"shibumi_bench_{os.getpid()}", urlsplit(given)
    with psycopg.connect(
        url._replace(scheme="postgresql", path="/postgres").geturl(), autocommit=True
    ) as server:
        server.execute(f"CREATE DATABASE {name}")
        os.environ["DATABASE_URL"] = url._replace(path=f"/{name}").geturl()
        try:
            yield
        finally:
            for made in (name, name + twin.SUFFIX):
                server.execute(f"DROP DATABASE IF EXISTS {made} WITH (FORCE)")


def main():
    parser = argparse.ArgumentParser(prog="make bench ARGS=", description=__doc__)
    size = parser.add_mutually_exclusive_group()
    size.add_argument(
        "--million", dest="scale", action="store_const", const=scales.MILLION, help="go on to 1,000,000"
    )
    size.add_argument(
        "--tiny", dest="scale", action="store_const", const=scales.TINY, help="only see that it runs"
    )
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="shibumi-bench-") as folder, scratch_database():
        for name in ("EMAIL_URL", "SITE_URL", "DEBUG"):
            os.environ.pop(name, None)
        os.environ |= {"SHIBUMI_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "tests.benchmarks.settings"}
        os.environ["SHIBUMI_SETTINGS_FILE"] = os.devnull
        django.setup()
        from tests.benchmarks.programme import run

        run(options.scale or scales.USUAL, options.only)


main()
