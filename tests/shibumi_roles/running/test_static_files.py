import gzip
import os
import re
from urllib.parse import urljoin

import pytest
from django.template import engines

from shibumi_roles import static_files
from shibumi_roles.static_files import static

FOR_GOOD = "max-age=315360000, public, immutable"


def restart():
    for kept in ("_contents", "_version", "_versioned_address", "_compressed"):
        getattr(static_files, kept).cache_clear()


@pytest.fixture
def folder(settings, tmp_path):
    """The only static files: a stylesheet, and one that it imports."""
    (tmp_path / "site.css").write_text('@import "part.css";')
    (tmp_path / "part.css").write_text("a { color: red }")
    settings.STATICFILES_DIRS = [tmp_path]
    settings.STATICFILES_FINDERS = ["django.contrib.staticfiles.finders.FileSystemFinder"]
    restart()
    yield tmp_path
    restart()


def test_all_that_a_page_links_to_or_imports_is_compressed_and_kept_for_good(client, db):
    links = re.findall(r'(?:href|src)="([^"]+\.(?:css|js|svg))"', client.get("/accounts/login/").text)
    waiting, seen = {*links, static("site.js"), static("admin/css/forms.css")}, set()
    while waiting:
        seen.add(address := waiting.pop())
        file = client.get(address, headers={"Accept-Encoding": "gzip, br"})
        assert (file.status_code, file["Cache-Control"]) == (200, FOR_GOOD), address
        assert (file["Content-Encoding"], file["Vary"]) == ("gzip", "Accept-Encoding")
        imports = re.findall(
            r"""^@?import [^"'\n]*["'](.+)["']""", gzip.decompress(file.content).decode(), re.M
        )
        waiting |= {urljoin(address, imported) for imported in imports} - seen
    assert {static("css/tokens.css"), static("js/events.js"), static("admin/css/widgets.css")} < seen


def test_both_kinds_of_template_link_to_the_versioned_address():
    tags = {"django": "{% static 'a b.css' %}", "jinja2": "{{ static('a b.css') }}"}
    for engine, tag in tags.items():
        assert re.fullmatch(r"/assets/\w{12}/a%20b\.css", engines[engine].from_string(tag).render())


def test_a_client_that_cannot_unpack_gets_the_plain_file(client, folder):
    file, head = client.get(static("part.css")), client.head(static("part.css"))
    assert (file.content, head.content) == (b"a { color: red }", b"")
    assert file["Content-Type"] == 'text/css; charset="utf-8"'
    assert file["Content-Length"] == head["Content-Length"] == "16"
    assert "Content-Encoding" not in file
    assert client.post(static("part.css")).status_code == 405


def test_an_upgrade_of_an_imported_file_changes_every_address(client, folder):
    site, part = static("site.css"), static("part.css")
    (folder / "part.css").write_text("a { color: tan }")
    assert client.get(part).content == b"a { color: red }"
    restart()
    assert static("site.css") != site
    for address, keeping in [(static("part.css"), FOR_GOOD), (part, "no-store")]:
        file = client.get(address)
        assert (file.content, file["Cache-Control"]) == (b"a { color: tan }", keeping)


def test_machines_with_the_same_files_agree_on_the_version(folder):
    address = static("site.css")
    os.utime(folder / "site.css", (1, 1))
    (folder / ".site.css.swp").write_text("An editor's")
    restart()
    assert static("site.css") == address


@pytest.mark.parametrize("name", ["missing.css", "css", "css/../site.css", "../pyproject.toml"])
def test_what_is_no_static_file_is_not_found_and_not_kept(client, db, name):
    answer = client.get(static(name))
    assert answer.status_code == 404
    assert "no-store" in answer["Cache-Control"]


def test_with_debug_on_an_edit_shows_at_once(client, folder, settings):
    settings.DEBUG = True
    assert static("part.css") == "/static/part.css"
    for rule in ("a { color: tan }", "a { color: blue }"):
        (folder / "part.css").write_text(rule)
        assert client.get(static("part.css")).getvalue().decode() == rule
