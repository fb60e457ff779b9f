from playwright.sync_api import expect

from participants import standing
from participants.actors import operator
from participants.models import User
from tests.browser.steps import press
from tests.browser.test_admin import assert_usable, save
from tests.factories import give
from tests.shibumi_roles.configuration.finance import make_works, named
from workitems.models import Section


def test_adding_a_hidden_field_to_an_open_form_names_its_new_readers_until_the_list_holds(page, sign_in):
    works, ada = make_works(), named("Ada")
    standing.set_app_admin(works.app, ada, actor=operator())
    section = Section.objects.get(tab__name="Summary")
    sign_in(ada)
    page.goto(f"/admin/workitems/section/{section.pk}/change/")
    page.get_by_label("Budget (Project)").check()
    press(page, "Save")
    question = page.locator(".question")
    expect(question).to_contain_text("Budget on Projects: 3 more people")
    expect(question.get_by_text("Gus (gus@example.com, guest)")).to_be_visible()
    assert_usable(page)

    give(named("Nina"), "viewer", works.billing)
    page.get_by_label("Show these values").check()
    press(page, "Save")
    expect(question).to_contain_text("Nina")
    assert section.columns.count() == 1
    page.set_viewport_size({"width": 375, "height": 700})
    page.emulate_media(color_scheme="dark")
    assert_usable(page)
    page.get_by_label("Show these values").check()
    save(page, "Saved")

    sign_in(User.objects.get(name="Nina"))
    page.goto(works.billing.get_absolute_url())
    assert "7001" in page.content().replace(",", "")
