from types import SimpleNamespace

import pytest

from tests.factories import give, make_app, make_item, person
from tests.identity import provider  # noqa: F401
from tests.migrated import django_db_keepdb, django_db_setup  # noqa: F401
from tests.replaying import replayed
from tests.smtp import smtp  # noqa: F401


@pytest.fixture
def idp(db, settings, monkeypatch, tmp_path):
    from tests.saml_provider import running  # Only now, since pysaml2 is slow to import.

    yield from running(settings, monkeypatch, tmp_path)


@pytest.fixture
def scene(db):
    return replayed(_scene)


def _scene():
    """
    Apollo (program)            owner: Owner
      Technology (workstream)   collaborator: Collaborator, viewer: Viewer, guest: Collaborator
        Billing (project)
          Go-live (milestone)
      People (workstream)
    """
    app = make_app()
    program = make_item(app, "Program", "Apollo")
    workstream = make_item(program, "Workstream", "Technology")
    project = make_item(workstream, "Project", "Billing")
    scene = SimpleNamespace(
        app=app,
        program=program,
        workstream=workstream,
        project=project,
        milestone=make_item(project, "Milestone", "Go-live"),
        sibling=make_item(program, "Workstream", "People"),
        owner=person("olivia", "Olivia Marsh"),
        collaborator=person("carlos", "Carlos Núñez"),
        viewer=person("vera", "Vera Lind"),
        guest=person("gus", "Gus Tanner", is_guest=True),
        outsider=person("otto", "Otto Berg"),
        root=person("root", "Ruth Adler", is_superuser=True),
    )
    give(scene.owner, "owner", program)
    give([scene.collaborator, scene.guest], "collaborator", workstream)
    give(scene.viewer, "viewer", workstream)
    return scene
