"""Finds what a program written against one checkout would miss in another."""

import json
import os
import re
import subprocess
import sys
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import graphql
import griffe

PACKAGES = ("workitems", "participants", "shibumi_roles")
OFFERED_MODULES = re.compile(
    r"(workitems|participants|shibumi_roles\.(lifecycle|configuration\.(loading|dumping)))(\.|$)"
)
INNER_MODULES = re.compile(r"participants\.views|\w+\.migrations")
SETTING = re.compile(r'\(\s*"(SHIBUMI_\w+|\w+_(?:URL|KEY|EMAIL)|DEBUG)"')
# Variables are not offered, but for those that the docs name.
HOOKS = {"participants.assigning.after_roles_change", "shibumi_roles.lifecycle.saving.after_items_change"}


class Checkout:
    def __init__(self, folder):
        self.folder = Path(folder)

    @cached_property
    def packages(self):
        loader = griffe.GriffeLoader(search_paths=[self.folder], allow_inspection=False)
        return {name: loader.load(name, try_relative_path=False) for name in PACKAGES}

    @cached_property
    def description(self):
        with TemporaryDirectory() as data:
            settings = {"SHIBUMI_DATA_DIR": data, "DJANGO_SETTINGS_MODULE": "shibumi_roles.settings"}
            script = [sys.executable, Path(__file__).with_name("describe.py")]
            environment = {"PATH": os.environ["PATH"], "SHIBUMI_SETTINGS_FILE": os.devnull, **settings}
            return json.loads(subprocess.check_output(script, cwd=self.folder, env=environment))

    @cached_property
    def settings(self):
        """The variables that the docs name and the source reads."""
        documented = re.findall(r"`([A-Z][A-Z_]+)", self._text("docs/**/*.md"))
        return set(documented) & set(re.findall(SETTING, self._text("shibumi_roles/**/*.py")))

    @cached_property
    def schema(self):
        """A test of the API keeps this file the same as what is served."""
        return graphql.build_schema(self._text("docs/**/schema.graphql"))

    def _text(self, pattern):
        return "\n".join(path.read_text("utf-8") for path in self.folder.glob(pattern))


def in_python(old, new):
    for name in PACKAGES:
        for breakage in griffe.find_breaking_changes(old.packages[name], new.packages[name]):
            if _is_offered(breakage.obj) and breakage.kind != griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE:
                yield f"{breakage.obj.path}: {breakage.kind.value} ({breakage.old_value!r})"


def _is_offered(thing):
    if not thing.is_alias and thing.is_attribute and thing.parent.is_module:
        return thing.path in HOOKS
    return bool(OFFERED_MODULES.match(thing.path)) and not INNER_MODULES.match(thing.path)


def in_commands(old, new):
    for command, before in old.description["commands"].items():
        if (now := new.description["commands"].get(command)) is None:
            yield f"{command} is gone"
            continue
        for name in sorted(before.keys() | now.keys()):
            if change := _argument_break(before.get(name), now.get(name)):
                yield f"{command} {name} {change}"


def _argument_break(before, now):
    if now is None:
        return "is gone"
    if now["required"] and not (before and before["required"]):
        return "has become required"
    if before is None:
        return None
    if any(before[trait] != now[trait] for trait in ("keyword", "takes_value")):
        return "is given in another way"
    if now["choices"] and not (before["choices"] and set(before["choices"]) <= set(now["choices"])):
        return "takes fewer values"
    return None


def in_routes(old, new):
    for path, name in old.description["routes"]:
        if not any(path == now and name in (None, named) for now, named in new.description["routes"]):
            yield f"/{path} ({name}) is gone"


def in_settings(old, new):
    return [
        f"{name} is no longer read, or no longer documented" for name in sorted(old.settings - new.settings)
    ]


def in_schema(old, new):
    return [change.description for change in graphql.find_breaking_changes(old.schema, new.schema)]
