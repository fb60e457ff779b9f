"""Every link in the manual, and every page of it that the code names, leads somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
CODE_FOLDERS = ("workitems", "participants", "shibumi_roles", "templates", "static", "tests", ".ci")
CODE_SUFFIXES = {"", ".py", ".html", ".jinja", ".txt", ".js", ".css", ".toml", ".yaml"}


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text("utf-8"), flags=re.DOTALL)


def anchors(page):
    """The anchors that GitHub makes from a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    return re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page))


def resolves(link, page):
    path, _, anchor = link.partition("#")
    target = page.parent / path if path else page
    return target.is_file() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize(
    ("link", "is_good"),
    [("a.md", True), ("a.md#as-of", True), ("#as-of", True), ("b.md", False), ("#a-comment", False)],
)
def test_a_link_needs_its_file_and_its_heading(tmp_path, link, is_good):
    page = tmp_path / "a.md"
    page.write_text(f"## As of…\n\n[Text]({link})\n\n```sh\n# A comment\n```\n", "utf-8")

    assert [resolves(found, page) for found in links(page)] == [is_good]


def test_every_link_in_the_manual_resolves():
    found = [(link, page) for page in PAGES for link in links(page)]

    assert found
    assert [f"{page.relative_to(ROOT)}: {link}" for link, page in found if not resolves(link, page)] == []


def test_every_page_that_the_code_names_exists():
    files = [*ROOT.iterdir(), *(path for folder in CODE_FOLDERS for path in (ROOT / folder).rglob("*"))]
    named = {
        link
        for path in files
        if path.suffix in CODE_SUFFIXES and path.is_file()
        for link in re.findall(r"(?<![\w/])docs/[\w/-]+\.\w+(?:#[\w-]+)?", path.read_text("utf-8", "replace"))
    }

    assert named
    assert [link for link in sorted(named) if not resolves(link, ROOT / "README.md")] == []
