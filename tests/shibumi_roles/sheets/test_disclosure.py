"""A stored preview is withheld once its user sees less than it shows."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from participants.models import Assignment, User
from shibumi_roles.lifecycle import moving
from shibumi_roles.sheets.models import ImportJob
from tests.factories import by, give, make_role, revise
from tests.pages import Visitor
from workitems.models import AccessLevel, Attribute, Tab, WorkItem


def previewed(scene, text):
    visitor, client = Visitor(scene.collaborator), Client()
    visitor.post("upload", scene.workstream, file=SimpleUploadedFile("plan.csv", text.encode()))
    job = ImportJob.objects.get()
    columns = {f"column-{n}": name for n, name in enumerate(text.split("\n")[0].split(","), 1)}
    visitor.post("import_columns", job, turn=job.turn, **columns)
    client.force_login(scene.collaborator)
    return client, job


@pytest.mark.parametrize("loss", ["value", "item", "people"])
def test_a_preview_and_its_download_end_with_the_sight_of_what_they_show(scene, loss):
    template = scene.project.template
    budget = Attribute.objects.create(template=template, name="Budget", api_name="Budget__c", type="number")
    money = Tab.objects.create(template=template, name="Money")
    money.visible_to.add(make_role(scene.app, "Finance", AccessLevel.EDIT))
    money.sections.create().columns.create(attribute=budget)
    revise(scene.app)
    give(scene.collaborator, "Finance", scene.workstream)
    WorkItem.objects.filter(pk=scene.project.pk).update(values={budget.key: "4711"})
    client, job = previewed(scene, f"ID,Name,Budget\n{scene.project.pk},Billing,5\n")
    preview = reverse("import_preview", args=[job.pk])
    download = reverse("import_problems", args=[job.pk]) + "?changes"
    assert "4,711" in client.get(preview).text
    assert b"4,711" in client.get(download).getvalue()

    if loss == "value":
        Assignment.objects.filter(role__name="Finance").delete()
    elif loss == "item":
        moving.move(scene.project.pk, scene.sibling.pk, actor=by(scene.owner))
    else:
        User.objects.filter(pk=scene.collaborator.pk).update(is_guest=True)
    page = client.get(preview, follow=True).text
    assert "Preview the file again" in page
    assert "4,711" not in page
    assert client.get(download).status_code == 409


def test_someone_who_became_a_guest_is_led_from_the_people_step_to_the_columns(scene):
    client, job = previewed(scene, "Name,Viewer\nPayroll,Vera Lind\n")
    people = reverse("import_people", args=[job.pk])
    assert "vera@example.com" in client.get(people).text
    User.objects.filter(pk=scene.collaborator.pk).update(is_guest=True)
    assert client.get(people)["Location"] == reverse("import_columns", args=[job.pk])
