"""Prints the commands and routes of the checkout in the working directory, as JSON.

It runs against old releases too, so it leans on Django and on nothing of the product but its settings.
"""

import json
import re
import sys

import django
from django.core.management import get_commands, load_command_class
from django.urls import URLResolver, get_resolver


def commands():
    return {
        name: arguments(load_command_class(app, name).create_parser("shibumi-roles", name))
        for name, app in get_commands().items()
        if app.startswith("shibumi_roles")
    }


def arguments(parser):
    """Flags by each of their spellings, and positional arguments by their place."""
    found = {}
    for place, action in enumerate(parser._get_positional_actions(), 1):
        found[f"argument {place}"] = argument(action)
    for action in parser._get_optional_actions():
        found |= dict.fromkeys(action.option_strings, argument(action))
    return found


def argument(action):
    return {
        "keyword": action.dest,  # What `call_command` takes.
        "required": action.required,
        "takes_value": action.nargs != 0,
        "choices": action.choices and [str(choice) for choice in action.choices],
    }


def routes(resolver, prefix="", namespace=""):
    for entry in resolver.url_patterns:
        path = prefix + str(entry.pattern)
        if isinstance(entry, URLResolver):
            yield from routes(entry, path, f"{namespace}{entry.namespace}:" if entry.namespace else namespace)
        else:
            yield re.sub(r"<\w+:(\w+)>", r"<\1>", path), entry.name and namespace + entry.name


if __name__ == "__main__":
    sys.path[0] = "."
    django.setup()
    json.dump({"commands": commands(), "routes": list(routes(get_resolver()))}, sys.stdout)
