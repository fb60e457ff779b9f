from pathlib import Path

from playwright.sync_api import expect

from participants import standing
from participants.actors import operator
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.loading import load_app
from tests.browser.steps import press
from tests.browser.test_admin import assert_usable, follow
from tests.factories import give, make_item, person
from tests.shibumi_roles.configuration.test_versions import FILE
from workitems.models import Attribute, Tab, WorkItem


def test_a_download_is_edited_previewed_loaded_and_taken_back(page, sign_in):
    app, ada = load_app(FILE, actor=operator()), person("ada")
    standing.set_app_admin(app, ada, actor=operator())
    give(person("vera"), "Viewer", make_item(app, "Plan", "Apollo"))
    status, budget = Attribute.objects.order_by("position")
    WorkItem.objects.update(values={status.key: "Red", budget.key: "5"})
    sign_in(ada)
    page.goto(f"/admin/workitems/app/{app.pk}/file/")
    with page.expect_download() as download:
        follow(page, "Download")
    text = Path(download.value.path()).read_text("utf-8").replace('"Red",', "").replace("Details", "Café <b>")
    edited_meanwhile = dump_app(load_app(FILE.replace('"number"', '"number", unit = "€"'), actor=operator()))

    upload = {"name": "works.toml", "mimeType": "text/plain", "buffer": text.encode()}
    page.get_by_label("App file").set_input_files(upload)
    press(page, "Upload")
    expect(page.locator(".differences")).to_contain_text("After Café <b>")
    assert_usable(page)
    page.get_by_label("Overwrite these edits").check()
    page.get_by_label("Drop these values").check()
    press(page, "Load the file")
    expect(page.locator(".messagelist")).to_contain_text("Loaded the file")

    follow(page, "Versions")
    assert_usable(page)
    press(page, "Bring back version 2")
    expect(page.locator(".caveats")).to_contain_text("Dropped values cannot come back")
    press(page, "Bring back version 2")
    expect(page.locator(".messagelist")).to_contain_text("Brought back version 2")
    assert dump_app(app) == edited_meanwhile
    page.go_back()
    expect(page.get_by_role("button", name="Bring back version 1")).to_be_visible()


def test_a_double_click_sends_a_form_of_the_admin_once(page, sign_in):
    load_app(FILE, actor=operator())
    sign_in(person("root", is_superuser=True))
    page.goto(f"/admin/workitems/section/add/{Tab.objects.earliest('pk').pk}/")
    posts = []

    def stay(route):
        """An answer with no content leaves the page open, as a slow one does."""
        posts.append(route.request.post_data)
        route.fulfill(status=204)

    page.route(page.url, stay)
    save = page.get_by_role("button", name="Save", exact=True)
    save.dblclick(delay=100)
    page.get_by_label("Title").fill("Corrected")
    with page.expect_response(lambda response: "Corrected" in (response.request.post_data or "")):
        save.click()
    assert ["Corrected" in post for post in posts] == [False, True]
