"""A program written against a release keeps working in this checkout."""

import shutil
import subprocess
from pathlib import Path

import pytest

from tests.promises import breaks
from tests.promises.breaks import Checkout

HERE = Path(__file__).parents[2]
RELEASES = ["8ccd47a"]
# For each kind of promise: a change that breaks it, and what the check must then name.
DAMAGE = {
    breaks.in_python: ("participants/actions.py", "def remove_all(", "def take_all(", "actions.remove_all"),
    breaks.in_commands: ("shibumi_roles/management/commands/demo.py", '"--port"', '"--at"', "demo --port"),
    breaks.in_routes: ("shibumi_roles/urls.py", 'path("healthz"', 'path("health"', "/healthz"),
    breaks.in_settings: (
        "shibumi_roles/settings.py",
        "SHIBUMI_INVITATIONS_PER_HOUR",
        "PER_HOUR",
        "_PER_HOUR",
    ),
    breaks.in_schema: ("docs/schema.graphql", "  copyWorkItem(", "  cloneWorkItem(", "copyWorkItem"),
}
each_kind = pytest.mark.parametrize("find_breaks", DAMAGE, ids=lambda check: check.__name__)


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    archive = subprocess.run(["git", "archive", request.param], cwd=HERE, capture_output=True)
    assert archive.returncode == 0, f"This needs a clone that has commit {request.param}: {archive.stderr}"
    folder = tmp_path_factory.mktemp("release")
    subprocess.run(["tar", "--extract", "--exclude=tests"], input=archive.stdout, cwd=folder, check=True)
    return Checkout(folder)


@pytest.fixture(scope="module")
def present():
    return Checkout(HERE)


@pytest.fixture(scope="module")
def damaged(release, tmp_path_factory):
    folder = shutil.copytree(release.folder, tmp_path_factory.mktemp("damaged"), dirs_exist_ok=True)
    for path, old, new, _ in DAMAGE.values():
        (folder / path).write_text((folder / path).read_text("utf-8").replace(old, new), "utf-8")
    return Checkout(folder)


@each_kind
def test_nothing_that_was_released_is_broken(find_breaks, release, present):
    assert list(find_breaks(release, present)) == []


@each_kind
def test_a_break_is_noticed(find_breaks, release, damaged):
    [found] = find_breaks(release, damaged)
    assert DAMAGE[find_breaks][-1] in found
