"""A download is whole or it is an error, and nothing in it turns into a formula."""

import csv
import errno
import io
import re
from types import SimpleNamespace
from unittest import mock

import pytest
from django.db import OperationalError

from shibumi_roles import downloads
from shibumi_roles.sheets import exporting, extract, importing, review
from shibumi_roles.sheets.escaping import csv_safe
from tests.factories import give, revise
from tests.pages import Visitor, text_of
from tests.shibumi_roles.sheets.test_exporting import csv_file, put
from workitems.models import Attribute

HIDDEN_FORMULAS = ["Plan;=1+1;x", "a\t+1\tb", "Steps\n-one\n@two", 'a;"=1+1&";b', "a;＝1", "a;;-1"]


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("route", ["export", "review_export"])
def test_a_download_says_how_long_it_is(scene, route, kind):
    response = Visitor(scene.owner).get(route, scene.program, format=kind)
    assert int(response["Content-Length"]) == len(response.getvalue()) > 0
    assert response["Content-Disposition"].endswith(f'.{kind}"')


@pytest.mark.parametrize(("route", "module"), [("export", exporting), ("review_export", review)])
def test_an_export_that_fails_halfway_is_an_error_with_no_rows(scene, monkeypatch, route, module):
    monkeypatch.setattr(extract, "CHUNK", 1)
    monkeypatch.setattr(review, "ROWS_A_CHUNK", 1)
    csv_text, written = module.csv_text, []

    def fail_at_the_third_row(rows):
        if len(written) == 3:
            raise OperationalError("The database has gone.")
        written.append(rows)
        return csv_text(rows)

    monkeypatch.setattr(module, "csv_text", fail_at_the_third_row)
    visitor = Visitor(scene.owner, htmx=False)
    visitor.client.raise_request_exception = False
    response = visitor.get(route, scene.program, format="csv")
    assert (response.status_code, len(written)) == (500, 3)
    assert "Content-Disposition" not in response
    assert scene.program.name not in response.text


def review_with_room(scene, *free_bytes):
    readings = [SimpleNamespace(free=free) for free in free_bytes]
    with mock.patch.object(downloads.shutil, "disk_usage", side_effect=readings):
        return Visitor(scene.owner, htmx=False).get("review_export", scene.project)


def test_a_review_is_refused_only_when_the_disk_lacks_room(scene):
    assert review_with_room(scene, 5000, 5000, 5000).getvalue().count(b"\n") == 9
    assert "has no room for this file" in text_of(review_with_room(scene, 200))
    assert "has no room for this file" in text_of(review_with_room(scene, 5000, 5000, 200))


def test_no_number_of_pairs_is_too_many_for_a_disk_with_room(scene, monkeypatch):
    monkeypatch.setattr(review, "_pairs_with_access", lambda *_: 10**9)
    assert review_with_room(scene, *[10**12] * 3).status_code == 200


@pytest.mark.parametrize(("route", "module"), [("export", exporting), ("review_export", review)])
def test_a_disk_that_fills_up_is_named_as_the_cause(scene, monkeypatch, route, module):
    monkeypatch.setattr(module, "csv_text", mock.Mock(side_effect=OSError(errno.ENOSPC, "No space")))
    response = Visitor(scene.owner, htmx=False).get(route, scene.program, format="csv")
    assert response.status_code == 422
    assert "has no room for this file" in text_of(response)


@pytest.fixture
def note(scene):
    made = Attribute.objects.create(
        template=scene.project.template, name="A;=B", api_name="N__c", type="text"
    )
    revise(scene.app)
    return made


def changes_something(scene, file):
    table = importing.read(file, scene.app, importing.Options())
    summary = importing.preview(table, scene.app, importing.Options(), user=scene.owner)
    assert summary.ignored == []
    return summary.changes_something


@pytest.mark.parametrize("text", HIDDEN_FORMULAS)
def test_no_cell_is_a_formula_however_the_file_is_split_and_it_imports_back(scene, note, text):
    put(scene.project, text, {note: text})
    give("Tax;=1+1", "viewer", scene.project)
    exported = csv_file(scene.owner, scene.app)
    reviewed = Visitor(scene.owner).get("review_export", scene.project).getvalue()
    for content in (exported.getvalue(), reviewed):
        for delimiter in ",;\t":
            rows = csv.reader(io.StringIO(content.decode("utf-8-sig"), newline=""), delimiter=delimiter)
            assert [cell for row in rows for cell in row if re.match("[-=+@＝]", cell)] == []
    assert not changes_something(scene, exported)


def test_a_file_from_before_the_guard_reads_as_it_did(scene, note):
    text = "a;'=b;=c\n'-d\n-e"
    put(scene.project, "Billing", {note: text})
    old = f'ID,Name,A;=B\r\n{scene.project.pk},Billing,"{text}"\r\n'
    assert not changes_something(scene, io.BytesIO(old.encode("utf-8-sig")))
    assert changes_something(scene, io.BytesIO(old.replace("'", "").encode("utf-8-sig")))


def test_text_that_cannot_be_a_formula_is_left_alone():
    for text in ("ann@example.com; bob@example.com", "1+1=2", "a; -b", "a;b\nc"):
        assert csv_safe(text) == text
