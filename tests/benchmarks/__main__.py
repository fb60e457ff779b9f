"""`make bench`. It works in a scratch folder, and on PostgreSQL in a scratch database."""

import argparse
import os

import django

from tests.benchmarks import scales, scratch

PARTS = ["peers", "everyday", "groups", "scim", "pages", "backup", "bulk", "sheets", "load", "release"]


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
    if not os.environ.get("DATABASE_URL", "").startswith("postgres"):
        os.environ.pop("DATABASE_URL", None)
    with scratch.installation("bench") as settings:
        for name in ("EMAIL_URL", "SITE_URL", "DEBUG"):
            os.environ.pop(name, None)
        os.environ |= settings | {"DJANGO_SETTINGS_MODULE": "tests.benchmarks.settings"}
        os.environ["SHIBUMI_SETTINGS_FILE"] = os.devnull
        django.setup()
        from tests.benchmarks.programme import run

        run(options.scale or scales.USUAL, options.only)


main()
