import re
import tomllib
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

import shibumi_roles.demo
from participants.actors import operator
from participants.models import Change, Via
from shibumi_roles.configuration.configuring import create_app
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.loading import load_app
from tests.factories import give, make_item, make_role, person, roles_on
from tests.pages import Visitor, text_of
from tests.shibumi_roles.configuration.previews import agree
from workitems.models import (
    AccessLevel,
    App,
    AppGrant,
    Attribute,
    BusinessRule,
    Role,
    Section,
    Tab,
    Template,
    TemplateContent,
    WorkItem,
)

DEMO = (Path(shibumi_roles.demo.__file__).parent / "app.toml").read_text()
ALWAYS = {"condition_operator": "is"}


class Admin(Visitor):
    def __init__(self, handle, app):
        self.user = person(handle)
        AppGrant.objects.assign_perm("configure_app", self.user, app)
        super().__init__(self.user, htmx=False)

    def open(self, page, row, **query):
        return self.get(f"admin:workitems_{page}", row, **query)

    def send(self, page, row, /, **fields):
        """Open the page, and post these fields with its hidden ones."""
        return self.answer(self.open(page, row), **fields)

    def answer(self, response, /, **fields):
        hidden = dict(re.findall(r'type="hidden" name="([^"]+)" value="([^"]*)"', response.text))
        fields = {name: _posted(value) for name, value in fields.items()}
        return self.client.post(response.wsgi_request.get_full_path(), hidden | fields)

    def confirm(self, response, /, **fields):
        return self.answer(response, confirmed=response.context["question"].key, **fields)

    def saves(self, page, row, /, **fields):
        response = self.send(page, row, **fields)
        assert response.status_code == 302, text_of(response)
        return response.url

    def upload(self, app, text):
        return self.post("admin:workitems_app_file", app, file=SimpleUploadedFile("app.toml", text.encode()))


def _posted(value):
    return [_posted(one) for one in value] if isinstance(value, list) else getattr(value, "pk", value)


def rows(prefix, *entries):
    fields = {f"{prefix}-{at}-{name}": value for at, row in enumerate(entries) for name, value in row.items()}
    return fields | {f"{prefix}-TOTAL_FORMS": len(entries)}


def line(role, **fields):
    return {f"role-{role.pk}-{name}": value for name, value in fields.items()}


@pytest.fixture
def mei(scene):
    return Admin("mei", scene.app)


def test_a_whole_solution_is_built_from_an_empty_app(db):
    app = create_app("Works", actor=operator())
    mei = Admin("mei", app)
    assert "No templates yet" in text_of(mei.open("app_templates", app))
    mei.saves("template_add", app, name="Task", kind="item", sidebar_create="on")
    task = app.templates.get()
    mei.saves("template_add", app, name="Plan", kind="item", top_level="on", children=[task])
    plan = app.templates.get(name="Plan")
    mei.post("admin:workitems_template_move", plan, direction="up")
    mei.saves("attribute_add", task, name="Status", type="choice", choices="Open\r\n\r\n Done ")
    mei.saves("attribute_add", plan, name="Budget", type="number", choices="left from another type")
    status, budget = task.attributes.get(), plan.attributes.get()

    opened = mei.open("role_add", app, template=plan.pk)
    assert opened.context["adminform"].form["enable_on"].value() == [plan.pk]
    made = mei.answer(opened, name="Finance", level=2, restricted="on", enable_on=[plan])
    assert made.url.endswith(f"/template/{plan.pk}/roles/")
    finance, owner = app.roles.get(name="Finance"), app.roles.get(name="Owner")
    mei.saves(
        "template_roles",
        plan,
        **line(finance, enabled="on", manages_roles="on", order=1),
        **line(owner, order=1),
    )
    assert "Finance Edit Restricted 0 Plan" in text_of(mei.open("app_roles", app))

    mei.saves("tab_add", plan, name="Money", visible_to=[finance], **ALWAYS)
    summary, tab = plan.tabs.all()
    mei.saves("tab_delete", summary)
    mei.saves("section_add", tab, kind="form", template=task, shows=[f"attribute-{budget.pk}"])
    done = {"condition_attribute": status, "condition_operator": "is", "condition_value": "done"}
    columns = {"shows": [f"attribute-{status.pk}", f"role-{owner.pk}"]}
    mei.saves(
        "section_add", tab, kind="list", template=task, **columns, **rows("filters", {"name": "Done"} | done)
    )
    mei.saves("templatecontent_add", plan, name="Kick-off", child=task)
    actions = rows(
        "actions",
        {"kind": "assign_role", "on_created": "on", "role": owner, "to_actor": "on", "days": 30, "order": 2},
        {"kind": "create_work_item", "template": task, "name": "Review", "days": 5, "order": 1},
    )
    mei.saves(
        "businessrule_add",
        plan,
        name="Review",
        enabled="on",
        trigger="attribute_changed",
        attribute=budget,
        **actions,
    )

    built, _ = tomllib.loads(dump_app(app))["templates"]
    assert built["children"] == ["Task__t"]
    assert built["roles"][0] == {"role": "Finance__r", "manages_roles": True}
    assert built["contents"] == [{"name": "Kick-off", "template": "Task__t"}]
    assert built["tabs"] == [
        {
            "name": "Money",
            "visible_to": ["Finance__r"],
            "attributes": ["Budget__c"],
            "sections": [
                {
                    "kind": "list",
                    "template": "Task__t",
                    "columns": ["Status__c", "owner"],
                    "filters": [{"name": "Done", "when": {"attribute": "Status__c", "value": "Done"}}],
                }
            ],
        }
    ]
    assert [action["kind"] for action in built["rules"][0]["actions"]] == ["create_work_item", "assign_role"]
    assert [action.get("days") for action in built["rules"][0]["actions"]] == [None, 30]
    assert status.choices == ["Open", "Done"]
    assert set(Change.objects.filter(actor=mei.user).values_list("via", flat=True)) == {Via.ADMIN}

    listing = tab.sections.get(kind="list")
    _, second = listing.columns.all()
    kept = {"shows": [f"role-{owner.pk}"]}
    stale = mei.open("section_change", listing)
    mei.saves("section_change", listing, kind="view", template=task, **kept, **{"filters-0-DELETE": "on"})
    assert list(listing.columns.all()) == [second]
    late = mei.answer(stale, kind="list", template=task, **columns)
    assert "Someone else removed a row" in text_of(late)
    mei.saves("section_change", listing, kind="import_export", **kept)
    assert not listing.columns.exists()
    mei.saves("template_delete", plan)
    assert list(app.templates.all()) == [task]


def test_a_refusal_comes_back_at_its_field_with_what_was_typed_and_saves_nothing(scene, mei):
    project, milestone = scene.project.template, scene.milestone.template
    before = dump_app(scene.app)
    action = {"kind": "create_work_item", "template": milestone, "name": "Typed with care"}
    rule = {"name": "Plan", "trigger": "created"}
    refused = mei.send("businessrule_add", project, **rule, **rows("actions", action | {"on_created": "on"}))
    [actions] = refused.context["inline_admin_formsets"]
    assert actions.formset.errors == [{"on_created": ["No Create Work Item action comes before it."]}]
    assert 'value="Typed with care"' in refused.text
    assert 'name="actions-__prefix__-kind"' in refused.text

    loop = mei.send("templatecontent_add", project, name="Again", child=project)
    assert "It would contain itself: Project → Project." in text_of(loop)
    twin = mei.send("role_add", scene.app, name="OWNER", level=1)
    assert "could also mean the role “Owner”" in twin.context["adminform"].form.errors["name"][0]
    assert "while it has 1 item" in text_of(mei.send("template_delete", milestone))
    assert (
        mei.send("role_change", scene.app.roles.get(name="Viewer"), name="Viewer", level=3).status_code == 403
    )
    assert dump_app(scene.app) == before

    assert mei.answer(refused, **rule, **rows("actions", action)).status_code == 302
    assert project.rules.get().actions.get().name == "Typed with care"


def test_stored_values_are_dropped_only_once_confirmed(scene, mei):
    mei.saves("attribute_add", scene.project.template, name="Size", type="text")
    size = Attribute.objects.get()
    WorkItem.objects.filter(pk=scene.project.pk).update(values={size.key: "large"})
    asked = mei.send("attribute_change", size, name="Size", type="number")
    assert "would drop the values of 1 item" in text_of(asked)
    deleting = mei.send("attribute_delete", size)
    assert "Deleting it would drop" in text_of(deleting)
    assert WorkItem.objects.get(pk=scene.project.pk).values == {size.key: "large"}
    assert mei.confirm(asked, name="Size", type="number").status_code == 302
    assert WorkItem.objects.get(pk=scene.project.pk).values == {}


def test_one_admin_is_asked_before_overwriting_another(scene, mei):
    role, max_ = make_role(scene.app, "Auditor", AccessLevel.VIEW), Admin("max", scene.app)
    opened = mei.open("role_change", role)
    max_.saves("role_change", role, name="Examiner", level=1)
    asked = mei.answer(opened, name="Checker", level=1)
    assert "Someone else changed this" in text_of(asked)
    assert Role.objects.get(pk=role.pk).name == "Examiner"
    mei.confirm(asked, name="Checker", level=1)
    assert Role.objects.get(pk=role.pk).name == "Checker"


def test_a_change_of_level_is_confirmed_and_reaches_holders_on_their_next_request(scene, mei):
    role = make_role(scene.app, "Auditor", AccessLevel.VIEW)
    give([scene.outsider, scene.viewer], "Auditor", scene.project)
    holder = Visitor(scene.outsider, htmx=False)

    def page():
        return text_of(holder.client.get(f"/items/{scene.milestone.pk}/"))

    same = {"name": "Auditor", "enable_on": list(scene.app.templates.all())}
    asked = mei.send("role_change", role, level=2, **same)
    assert "from View to Edit level affects 2 holders" in text_of(asked)
    assert "Your access: View" in page()
    assert mei.confirm(asked, level=3, **same).status_code == 200
    assert mei.confirm(asked, level=2, **same).status_code == 302
    assert "Your access: Edit" in page()
    call_command("check_access")


def test_a_held_role_stays_until_its_holders_are_removed(scene, mei):
    role, project = make_role(scene.app, "Auditor", AccessLevel.VIEW), scene.project.template
    give(scene.outsider, "Auditor", scene.project, scene.milestone)
    for refused, count in (
        (mei.send("template_roles", project), "1 holder"),
        (mei.send("role_delete", role), "2 holders"),
    ):
        assert f"while it has {count}" in text_of(refused)
        assert f"/role/{role.pk}/holders/" in refused.text
        assert not re.search("Otto|otto@|Billing|Go-live", refused.text)

    asked = mei.open("role_remove_holders", role, template=project.pk)
    assert mei.answer(asked).status_code == 200
    assert roles_on(scene.project)
    mei.confirm(asked)
    assert not roles_on(scene.project)
    assert roles_on(scene.milestone)
    mei.saves("template_roles", project)
    assert not role.enabled_on.filter(template=project).exists()
    mei.confirm(mei.open("role_remove_holders", role))
    mei.saves("role_delete", role)
    assert not Role.objects.filter(pk=role.pk).exists()


def test_another_apps_rows_answer_as_absent_ones_and_are_never_offered(db):
    app = load_app(DEMO, actor=operator())
    other = create_app("Other", actor=operator())
    mei, otto = Admin("mei", app), Admin("otto", other)
    role, template, tab = app.roles.last(), app.templates.first(), Tab.objects.first()
    pages = {
        app: "app_change app_roles app_templates app_file app_history app_download role_add template_add",
        role: "role_change role_delete role_remove_holders",
        template: "template_change template_delete template_roles template_attributes template_tabs "
        "template_copy "
        "template_contents template_rules attribute_add tab_add templatecontent_add businessrule_add",
        tab: "tab_change tab_delete tab_sections section_add",
    }
    for model in (Attribute, Section, TemplateContent, BusinessRule):
        pages[model.objects.first()] = f"{model._meta.model_name}_change {model._meta.model_name}_delete"
    absent = text_of(otto.open("app_change", 10**30))
    for row, names in pages.items():
        for page in names.split():
            assert mei.open(page, row).status_code == 200
            for response in (otto.open(page, row), otto.post(f"admin:workitems_{page}", row, name="Mine")):
                assert (response.status_code, text_of(response)) == (404, absent)

    before = dump_app(app)
    assert otto.post("admin:workitems_template_move", template, direction="down").status_code == 404
    refused = otto.send("template_add", other, name="Mine", kind="item", children=[template])
    assert "Select a valid choice" in text_of(refused)
    assert template.name not in text_of(refused)
    otto.saves("template_add", other, name="Mine", kind="item", app=app)
    mine = other.templates.get()
    otto.saves("template_change", mine, name="Still mine", kind="item", app=app)
    assert other.templates.get().name == "Still mine"
    assert "this app is “Other__app”" in text_of(otto.upload(other, before))
    assert dump_app(app) == before


def test_only_an_enterprise_admin_adds_an_app(scene, mei):
    root = Visitor(scene.root, htmx=False)
    assert mei.post("admin:workitems_app_add", name="Second").status_code == 403
    assert "Another app" in text_of(root.post("admin:workitems_app_add", name="portfolio"))
    assert root.post("admin:workitems_app_add", name="Second").status_code == 302
    assert App.objects.get(name="Second").roles.count() == 5
    mei.saves("app_change", scene.app, name="Renamed", api_name=scene.app.api_name)
    assert App.objects.get(pk=scene.app.pk).name == "Renamed"


def test_the_demo_app_goes_through_upload_and_download_unchanged(db):
    app = create_app("Empty", tomllib.loads(DEMO)["api_name"], actor=operator())
    mei = Admin("mei", app)
    assert agree(mei, mei.upload(app, DEMO)).status_code == 302
    first = mei.open("app_download", app).text
    assert len(tomllib.loads(first)["templates"]) == len(tomllib.loads(DEMO)["templates"])
    assert mei.upload(app, first).status_code == 302
    assert mei.open("app_download", app).text == first

    bad = first.replace("top_level = true", 'top_level = "perhaps"', 1)
    assert "templates[1].top_level" in text_of(mei.upload(app, bad))
    assert mei.open("app_download", app).text == first

    role = app.roles.filter(level=AccessLevel.VIEW).last()
    template = Template.objects.filter(enabled_roles__role=role).first()
    give(mei.user, role.name, make_item(app, template.name, "Held"))
    raised = first.replace('level = "view"', 'level = "edit"')
    asked = mei.upload(app, raised)
    assert "affects 1 holder" in text_of(asked)
    assert mei.open("app_download", app).text == first
    assert agree(mei, asked).status_code == 302
    assert Role.objects.get(pk=role.pk).level == AccessLevel.EDIT
