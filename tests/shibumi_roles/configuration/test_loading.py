import re
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from participants.actors import operator
from participants.models import Change
from shibumi_roles.configuration.configuring import create_app
from shibumi_roles.configuration.dumping import dump_app
from shibumi_roles.configuration.loading import load_app
from shibumi_roles.configuration.snapshot import KINDS
from tests.factories import by, give, make_item, schema
from workitems.errors import Forbidden, Refusal
from workitems.models import App, Attribute, Role, RuleAction, Tab, Template, WorkItem

pytestmark = pytest.mark.django_db


def load(text, **options):
    return load_app(text, actor=operator(), **options)


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def ids():
    return {model: set(model.objects.values_list("pk", flat=True)) for model in KINDS}


def run(*arguments):
    output = StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue()


def test_the_manuals_example_loads_as_written(example):
    loaded = schema(load(example))
    program, project = loaded.template_named("Program"), loaded.template_named("Project")
    finance = loaded.role_named("Finance")
    assert [role.name for role in loaded.roles_on(project.pk)] == [
        *("Owner", "Sponsor", "Admin", "Collaborator", "Viewer", "Finance")
    ]
    collaborator = loaded.role_named("collaborator")
    rights = [loaded.right_of(t.pk, r.pk).name for t in (program, project) for r in (collaborator, finance)]
    assert rights == ["MANAGE", "MANAGE", "EDIT", "EDIT"]
    summary, money = loaded.tabs_of(project.pk)
    assert [[field.name for field in s.fields] for s in summary.sections] == [["Status", "Owner"], ["Due"]]
    assert money.gate.role_ids == {finance.pk}
    assert [(c.name, c.under and c.under.name) for c in loaded.contents_of(program.pk)] == [
        *(("Overview", None), ("Mobilise", None), ("Kick-off", "Mobilise"))
    ]
    [rule] = loaded.rules_of(project.pk)
    assert [action.on_created for action in loaded.actions_of(rule)] == [False, True, True]


def test_loading_the_file_or_its_dump_again_changes_nothing(example):
    app = load(example)
    rows, dump = ids(), dump_app(app)
    assert load(example).revision == load(dump).revision == app.revision
    assert (ids(), Change.objects.count()) == (rows, 1)


def test_a_dump_rebuilds_the_same_app_elsewhere(example):
    order = '{ role = "viewer" }, { role = "Finance__r" }, { role = "Owner__r" }, { role = "ADMIN" }, '
    order += '{ role = "sponsor" }, { role = "collaborator"'
    text = edited(example, '{ role = "Finance__r" }, { role = "collaborator"', order)
    dump = dump_app(load(edited(text, "Propose a project", r"Say \"é\" \\ 日本"))).replace(
        "Portfolio", "Copy"
    )
    copy = load(dump)
    assert dump_app(copy) == dump
    project = schema(copy).template_named("Project")
    assert [role.name for role in schema(copy).roles_on(project.pk)][:3] == ["Viewer", "Finance", "Owner"]


def test_renaming_keeps_every_id(example):
    app = load(example)
    rows = ids()
    for name in ("Portfolio", "Finance", "Project", "Status", "Summary", "Mobilise", "Review a red project"):
        example = example.replace(f'name = "{name}"', f'name = "{name} 2"')
    assert load(example).revision != app.revision
    assert ids() == rows
    assert Tab.objects.filter(name="Summary 2").exists()


def test_a_tab_keeps_its_id_when_another_is_put_before_it(example):
    load(example)
    summary = Tab.objects.get(name="Summary")
    load(edited(example, 'name = "Summary"', 'name = "First"\n[[templates.tabs]]\nname = "Summary"'))
    assert [tab.name for tab in summary.template.tabs.all()] == ["First", "Summary", "Finance"]
    assert Tab.objects.get(name="Summary") == summary


def test_what_the_file_no_longer_has_is_removed(example):
    load(example)
    load('name = "Portfolio"')
    assert {model: len(pks) for model, pks in ids().items() if pks} == {Role: 5}


def test_values_are_stored_in_canonical_form(example):
    text = edited(example, 'value = "today"', "value = 2027-03-31")
    load(edited(text, '"Status__c", test = "filled"', '"Budget__c", test = "above", value = 1.50e3'))
    assert Tab.objects.get(name="Finance").condition_value == "1500"
    assert RuleAction.objects.get(kind="set_value").value == "2027-03-31"


PROGRAM, PROJECT, RULE = "templates[1]", "templates[2]", "templates[2].rules[1]"
BAD_FILES = [
    ('level = "edit"', "level = edit", "The file is not valid TOML", "line 7"),
    ('level = "edit"', 'levle = "edit"', "roles[1].levle", "Did you mean level?"),
    ('level = "edit"', "", "roles[1].level", "missing"),
    ('level = "edit"', 'level = "boss"', "roles[1].level", "view, edit or admin"),
    ('level = "edit"', 'level = "view"', f"{PROGRAM}.roles[1].manages_roles", "view level never"),
    ("restricted = true", 'restricted = "yes"', "roles[1].restricted", "true or false"),
    ('name = "Portfolio"', f'name = "{"x" * 101}"', "name", "at most 100"),
    ('name = "Finance"', f'name = "{"x" * 101}"', "roles[1].name", "at most 100"),
    ('name = "Finance"', 'name = " \\u0000"', "roles[1].name", "empty"),
    ('name = "Finance"', 'name = "own er"', "roles[1].name", "could also mean the role “Owner”"),
    ('api_name = "Finance__r"', 'api_name = "Owner__r"', "roles[1].name", "built-in"),
    ('"Portfolio__app"', '"Portfolio__x"', "api_name", "ending in __app"),
    ('api_name = "Overview__t"', 'api_name = "program__T"', "templates[4].api_name", "templates[1] has"),
    ('name = "Budget"', 'name = "Sponsor"', f"{PROJECT}.attributes[2].name", "could also mean"),
    ('["Project__t", "Overview__t"]', '["Projet__t"]', f"{PROGRAM}.children[1]", "mean Project__t?"),
    ('["Project__t", "Overview__t"]', "[1]", f"{PROGRAM}.children[1]", "text in quotes"),
    ('["Project__t", "Overview__t"]', '["Project__t"]', f"{PROGRAM}.contents[1].template", "allowed child"),
    ('"Milestone__t" }] }', '"Overview__t" }] }', f"{PROGRAM}.contents[2].contents[1].template", "allowed"),
    (
        'api_name = "Milestone__t"',
        'children = ["Program__t"]\ncontents = [{ name = "Again", template = "Program__t" }]',
        f"{PROGRAM}.contents",
        "would contain itself: Program → Milestone → Program",
    ),
    ('"Amber"', '"green"', f"{PROJECT}.attributes[1].choices", "twice"),
    ('type = "number"', 'type = "choice"', f"{PROJECT}.attributes[2].choices", "at least one"),
    ('["Status__c", "owner"]', '["Due__c"]', f"{PROGRAM}.tabs[1].sections[1].columns[1]", "of Project"),
    ('["Budget__c"]', '["Milestone__t.Due__c"]', f"{PROJECT}.tabs[2].attributes[1]", "attribute of Project"),
    ('["Due__c"]', '["Finance__r"]', f"{PROGRAM}.tabs[2].sections[2].columns[1]", "not enabled on Milestone"),
    ('kind = "view"', 'kind = "list"', f"{PROGRAM}.tabs[2].sections[2].template", "not an allowed child"),
    (
        '"import_export"',
        '"view", template = "Program__t"',
        f"{PROGRAM}.tabs[2].sections[3].template",
        "below",
    ),
    ('"import_export"', '"form", total = "x"', f"{PROGRAM}.tabs[2].sections[3].total", "no such key"),
    ('value = "Red"', 'value = "Blue"', f"{PROGRAM}.tabs[1].sections[1].filters[1].when.value", "choices"),
    ('test = "filled"', 'test = "above"', f"{PROJECT}.tabs[2].when.test", "number or date"),
    ('test = "filled"', 'test = "is"', f"{PROJECT}.tabs[2].when.value", "needs a value"),
    ('visible_to = ["Finance__r"]', "held_here_only = true", f"{PROJECT}.tabs[2].held_here_only", "no role"),
    ('total = "Budget__c"', 'total = "Status__c"', "templates[4].tabs[1].sections[2].total", "not a number"),
    ('by = "Status__c"', 'by = "Budget__c"', "templates[4].tabs[1].sections[2].group_by", "neither"),
    ('"attribute_changed"', '"created"', f"{RULE}.attribute", "an attribute changes"),
    (
        "actions = [",
        'actions = [{ kind = "create_work_item", template = "Program__t", name = "New" },',
        f"{RULE}.actions[1].template",
        "not an allowed child",
    ),
    ('"create_work_item",', '"create_work_item", on_created = true,', f"{RULE}.actions[1].on_created", "No "),
    ('role = "owner"', 'role = "Finance__r"', f"{RULE}.actions[2].role", "not enabled on Milestone"),
    ('"[Reviewer]"', '"ann@"', f"{RULE}.actions[2].to", "not a valid email address"),
    (', to_holders_of = "sponsor", to = "[Reviewer]"', "", f"{RULE}.actions[2].to", "needs someone"),
    ('"today"', '"soon"', f"{RULE}.actions[3].value", "not a date"),
]


@pytest.mark.parametrize(
    ("old", "new", "path", "cause"), BAD_FILES, ids=[f"{c[2]} {c[3]}" for c in BAD_FILES]
)
def test_a_bad_file_names_the_key_and_creates_nothing(example, old, new, path, cause):
    with pytest.raises(Refusal, match=f"^{re.escape(path)}: .*{re.escape(cause)}"):
        load(edited(example, old, new))
    assert not App.objects.exists()


def test_a_bad_file_leaves_an_existing_app_as_it_was(example):
    app = load(example)
    dump = dump_app(app)
    with pytest.raises(Refusal, match="not a date"):
        load(edited(edited(example, '"today"', '"soon"'), 'name = "Program"', 'name = "Scheme"'))
    assert (dump_app(app), schema(app).app.revision) == (dump, app.revision)


def test_contents_that_multiply_past_the_limit_are_refused():
    def file(levels):
        text = 'name = "Tree"\n[[templates]]\nname = "L0"\n'
        for n in range(1, levels):
            contents = ", ".join(f'{{ name = "{k}", template = "L{n - 1}__t" }}' for k in range(10))
            text += f'[[templates]]\nname = "L{n}"\nchildren = ["L{n - 1}__t"]\ncontents = [{contents}]\n'
        return text

    load(file(4))
    with pytest.raises(Refusal, match=r"templates\[5\].contents: .*10,000 items"):
        load(file(5))


def test_an_app_admin_loads_only_their_own_app(example, admin_of):
    mine, stranger = admin_of(load(example)), admin_of(create_app("Other", actor=operator()))
    changed = edited(example, 'name = "Program"', 'name = "Scheme"')
    with pytest.raises(Forbidden, match="admin of this app"):
        load_app(changed, actor=by(stranger))
    with pytest.raises(Forbidden, match="enterprise admin"):
        load_app('name = "Third"', actor=by(mine))
    load_app(changed, actor=by(mine))
    assert Template.objects.filter(name="Scheme").exists()


def test_a_file_cannot_remove_a_held_role_or_a_template_with_items(example, admin_of):
    app = load(example)
    program = make_item(app, "Program", "Apollo")
    with pytest.raises(Refusal, match=r"“Program”.* 1 item,"):
        load('name = "Portfolio"')
    give(["Analyst", "Auditor"], "Finance", program)
    with pytest.raises(Refusal, match=r"“Finance”.*deleted while it has 2 holders"):
        load('name = "Portfolio"')
    with pytest.raises(Refusal, match="disabled on Programs while it has 2 holders"):
        load(edited(example, '{ role = "Finance__r", manages_roles = true }', ""))


def test_the_commands_load_dump_and_drop_values_only_when_told(example, tmp_path):
    file = tmp_path / "app.toml"
    file.write_text(example, encoding="utf-8-sig", newline="\r\n")
    assert run("load_app", file) == "Created Portfolio (Portfolio__app).\n"
    assert run("load_app", file) == "Portfolio already matches the file.\n"
    project = make_item(make_item(App.objects.get(), "Program", "Apollo"), "Project", "Billing")
    WorkItem.objects.filter(pk=project.pk).update(values={Attribute.objects.get(name="Status").key: "Amber"})
    file.write_text(edited(run("dump_app", "portfolio"), '  "Amber",\n', ""), encoding="utf-8")
    with pytest.raises(CommandError, match=r"attributes\[1\].choices: .* 1 item.*--drop-values"):
        run("load_app", file)
    assert run("load_app", file, "--drop-values") == "Updated Portfolio (Portfolio__app).\n"
    assert WorkItem.objects.get(pk=project.pk).values == {}


def test_the_commands_explain_bad_input(tmp_path):
    file = tmp_path / "app.toml"
    with pytest.raises(CommandError, match="No such file"):
        run("load_app", file)
    for content, cause in [
        ('\nname = "Café"'.encode("latin-1"), "Line 2 .* not UTF-8"),
        (b"name = " + b"[" * 5000, "nests too deeply"),
        (b"#" * 2_000_001, "at most 2 MB"),
        (b"", "name: This key is missing"),
    ]:
        file.write_bytes(content)
        with pytest.raises(CommandError, match=cause):
            run("load_app", file)
    create_app("Portfolio", actor=operator())
    with pytest.raises(CommandError, match=r"does not name one app. Use one of: Portfolio__app"):
        run("dump_app", "Nope")
