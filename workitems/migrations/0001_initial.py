import uuid

import django.db.models.deletion
import django.db.models.functions.text
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import workitems.sql


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Attribute",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "api_name",
                    models.CharField(
                        blank=True,
                        help_text="How files and programs refer to it. Leave it empty to have one made from the name.",
                        max_length=120,
                        verbose_name="API name",
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "type",
                    models.CharField(
                        choices=[
                            ("text", "Text"),
                            ("number", "Number"),
                            ("date", "Date"),
                            ("choice", "Choice"),
                            ("boolean", "Yes or no"),
                        ],
                        default="text",
                        max_length=20,
                    ),
                ),
                ("choices", models.JSONField(blank=True, default=list)),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Deletion",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="App",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "api_name",
                    models.CharField(
                        blank=True,
                        help_text="How files and programs refer to it. Leave it empty to have one made from the name.",
                        max_length=120,
                        verbose_name="API name",
                    ),
                ),
                ("revision", models.UUIDField(default=uuid.uuid4, editable=False)),
            ],
            options={
                "ordering": ["name", "id"],
                "permissions": [("configure_app", "Can configure the app")],
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("api_name"),
                        name="app_api_name_unique",
                        violation_error_message="Another app has this API name.",
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="Role",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "api_name",
                    models.CharField(
                        blank=True,
                        help_text="How files and programs refer to it. Leave it empty to have one made from the name.",
                        max_length=120,
                        verbose_name="API name",
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "level",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "View"), (2, "Edit"), (3, "Admin")],
                        default=1,
                        verbose_name="access level",
                    ),
                ),
                (
                    "restricted",
                    models.BooleanField(
                        default=False,
                        help_text="Only its holders who can manage roles, and enterprise admins, may give or take it.",
                    ),
                ),
                (
                    "app",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, related_name="roles", to="workitems.app"
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="BusinessRule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "condition_operator",
                    models.CharField(
                        choices=[
                            ("is", "is"),
                            ("is_not", "is not"),
                            ("contains", "contains"),
                            ("above", "is above or after"),
                            ("below", "is below or before"),
                            ("empty", "is empty"),
                            ("filled", "is not empty"),
                        ],
                        default="is",
                        max_length=20,
                        verbose_name="test",
                    ),
                ),
                ("condition_value", models.CharField(blank=True, max_length=500, verbose_name="value")),
                ("name", models.CharField(max_length=100)),
                (
                    "trigger",
                    models.CharField(
                        choices=[
                            ("created", "An item is created"),
                            ("attribute_changed", "An attribute changes"),
                            ("role_changed", "A role assignment changes"),
                        ],
                        default="created",
                        max_length=20,
                        verbose_name="runs when",
                    ),
                ),
                (
                    "attribute",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty watches them all.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.attribute",
                        verbose_name="attribute to watch",
                    ),
                ),
                (
                    "condition_attribute",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.attribute",
                        verbose_name="only when",
                    ),
                ),
                (
                    "role",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty watches them all.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.role",
                        verbose_name="role to watch",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Section",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "condition_operator",
                    models.CharField(
                        choices=[
                            ("is", "is"),
                            ("is_not", "is not"),
                            ("contains", "contains"),
                            ("above", "is above or after"),
                            ("below", "is below or before"),
                            ("empty", "is empty"),
                            ("filled", "is not empty"),
                        ],
                        default="is",
                        max_length=20,
                        verbose_name="test",
                    ),
                ),
                ("condition_value", models.CharField(blank=True, max_length=500, verbose_name="value")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("form", "Form"),
                            ("create_form", "Create form"),
                            ("list", "List"),
                            ("view", "View"),
                            ("table", "Table"),
                            ("import_export", "Import/export"),
                            ("count", "Count"),
                            ("chart", "Chart"),
                        ],
                        default="form",
                        max_length=20,
                    ),
                ),
                ("title", models.CharField(blank=True, max_length=100)),
                (
                    "condition_attribute",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.attribute",
                        verbose_name="only when",
                    ),
                ),
                (
                    "group_by",
                    models.ForeignKey(
                        blank=True,
                        help_text="For a chart: one bar for each value of this choice or yes-or-no attribute.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.attribute",
                    ),
                ),
                (
                    "total",
                    models.ForeignKey(
                        blank=True,
                        help_text="For a count or a chart: add up this number instead of counting items.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.attribute",
                        verbose_name="add up",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="SavedFilter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "condition_operator",
                    models.CharField(
                        choices=[
                            ("is", "is"),
                            ("is_not", "is not"),
                            ("contains", "contains"),
                            ("above", "is above or after"),
                            ("below", "is below or before"),
                            ("empty", "is empty"),
                            ("filled", "is not empty"),
                        ],
                        default="is",
                        max_length=20,
                        verbose_name="test",
                    ),
                ),
                ("condition_value", models.CharField(blank=True, max_length=500, verbose_name="value")),
                ("name", models.CharField(max_length=100)),
                (
                    "condition_attribute",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.attribute",
                        verbose_name="only when",
                    ),
                ),
                (
                    "section",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="filters",
                        to="workitems.section",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Column",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "attribute",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="columns",
                        to="workitems.attribute",
                    ),
                ),
                (
                    "role",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="columns",
                        to="workitems.role",
                    ),
                ),
                (
                    "section",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="columns",
                        to="workitems.section",
                    ),
                ),
            ],
            options={
                "verbose_name": "column or field",
                "verbose_name_plural": "columns and fields",
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Tab",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "condition_operator",
                    models.CharField(
                        choices=[
                            ("is", "is"),
                            ("is_not", "is not"),
                            ("contains", "contains"),
                            ("above", "is above or after"),
                            ("below", "is below or before"),
                            ("empty", "is empty"),
                            ("filled", "is not empty"),
                        ],
                        default="is",
                        max_length=20,
                        verbose_name="test",
                    ),
                ),
                ("condition_value", models.CharField(blank=True, max_length=500, verbose_name="value")),
                ("name", models.CharField(max_length=100)),
                (
                    "held_here_only",
                    models.BooleanField(
                        default=False,
                        help_text="Otherwise a role held on any item above counts too.",
                        verbose_name="the role must be held on the item itself",
                    ),
                ),
                (
                    "condition_attribute",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.attribute",
                        verbose_name="only when",
                    ),
                ),
                (
                    "visible_to",
                    models.ManyToManyField(
                        blank=True,
                        help_text="With none ticked, everyone who can read the item sees the tab.",
                        related_name="tabs",
                        to="workitems.role",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="section",
            name="tab",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="sections", to="workitems.tab"
            ),
        ),
        migrations.CreateModel(
            name="Template",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "api_name",
                    models.CharField(
                        blank=True,
                        help_text="How files and programs refer to it. Leave it empty to have one made from the name.",
                        max_length=120,
                        verbose_name="API name",
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("item", "Work item"),
                            ("dashboard", "Dashboard"),
                            ("presentation", "Presentation"),
                        ],
                        default="item",
                        help_text="Dashboards and presentations show figures about their parent and all that is under it.",
                        max_length=20,
                    ),
                ),
                ("top_level", models.BooleanField(default=False, verbose_name="allowed at top level")),
                (
                    "sidebar_create",
                    models.BooleanField(default=True, verbose_name="offered by Create in the sidebar"),
                ),
                (
                    "app",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="templates",
                        to="workitems.app",
                    ),
                ),
                (
                    "children",
                    models.ManyToManyField(
                        blank=True,
                        related_name="parents",
                        to="workitems.template",
                        verbose_name="allowed children",
                    ),
                ),
            ],
            options={
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="tab",
            name="template",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="tabs", to="workitems.template"
            ),
        ),
        migrations.AddField(
            model_name="section",
            name="template",
            field=models.ForeignKey(
                blank=True,
                help_text="What a create form makes, or what a list, view, count or chart shows.",
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="shown_in",
                to="workitems.template",
                verbose_name="items of type",
            ),
        ),
        migrations.CreateModel(
            name="RuleAction",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("create_work_item", "Create Work Item"),
                            ("assign_role", "Assign Role"),
                            ("set_value", "Set Value"),
                        ],
                        max_length=20,
                        verbose_name="action",
                    ),
                ),
                (
                    "on_created",
                    models.BooleanField(
                        default=False,
                        help_text="Act on what the last Create Work Item action made, not on the triggering item.",
                        verbose_name="on the item just created",
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True,
                        help_text="{name} stands for the triggering item's.",
                        max_length=200,
                        verbose_name="name of new item",
                    ),
                ),
                (
                    "to",
                    models.TextField(
                        blank=True, help_text="Addresses and [open resources], separated by semicolons."
                    ),
                ),
                ("to_actor", models.BooleanField(default=False, verbose_name="to the acting user")),
                ("replace", models.BooleanField(default=False, verbose_name="replace the present holders")),
                (
                    "value",
                    models.CharField(
                        blank=True, help_text="Empty clears it. A date may be “today”.", max_length=500
                    ),
                ),
                (
                    "attribute",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.attribute",
                    ),
                ),
                (
                    "role",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.role",
                    ),
                ),
                (
                    "rule",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="actions",
                        to="workitems.businessrule",
                    ),
                ),
                (
                    "to_holders_of",
                    models.ForeignKey(
                        blank=True,
                        help_text="Whoever holds this role on the triggering item or above it.",
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.role",
                        verbose_name="to the holders of",
                    ),
                ),
                (
                    "template",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="workitems.template",
                        verbose_name="type of new item",
                    ),
                ),
            ],
            options={
                "verbose_name": "action",
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="EnabledRole",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                (
                    "manages_roles",
                    models.BooleanField(
                        default=False,
                        help_text="For edit-level roles. Admin level always may, and view level never.",
                        verbose_name="may manage roles",
                    ),
                ),
                (
                    "role",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="enabled_on",
                        to="workitems.role",
                    ),
                ),
                (
                    "template",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="enabled_roles",
                        to="workitems.template",
                    ),
                ),
            ],
            options={
                "verbose_name": "role",
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.AddField(
            model_name="businessrule",
            name="template",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="rules", to="workitems.template"
            ),
        ),
        migrations.AddField(
            model_name="attribute",
            name="template",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="attributes",
                to="workitems.template",
            ),
        ),
        migrations.CreateModel(
            name="TemplateContent",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "position",
                    models.PositiveIntegerField(default=0, help_text="Lowest first.", verbose_name="order"),
                ),
                ("name", models.CharField(max_length=500)),
                (
                    "child",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="content_of",
                        to="workitems.template",
                        verbose_name="type",
                    ),
                ),
                (
                    "template",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="contents",
                        to="workitems.template",
                    ),
                ),
                (
                    "under",
                    models.ForeignKey(
                        blank=True,
                        help_text="Another entry of this list. Empty puts it directly under the new item.",
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="contents",
                        to="workitems.templatecontent",
                    ),
                ),
            ],
            options={
                "verbose_name": "content",
                "ordering": ["position", "id"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="WorkItem",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=500)),
                ("folded_name", workitems.sql.BytewiseTextField(editable=False)),
                ("values", models.JSONField(default=dict)),
                (
                    "app",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="workitems.app",
                    ),
                ),
                (
                    "deletion",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="items",
                        to="workitems.deletion",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="children",
                        to="workitems.workitem",
                    ),
                ),
                (
                    "template",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="workitems.template",
                    ),
                ),
            ],
            options={
                "permissions": [
                    ("copy_workitem", "Can copy the work item"),
                    ("move_workitem", "Can move the work item"),
                    ("manage_roles", "Can manage edit- and view-level roles"),
                    ("manage_admin_roles", "Can manage every role"),
                ],
            },
        ),
        migrations.CreateModel(
            name="Grant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "permission",
                    models.ForeignKey(
                        db_index=False, on_delete=django.db.models.deletion.CASCADE, to="auth.permission"
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "content_object",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="grants",
                        to="workitems.workitem",
                    ),
                ),
            ],
        ),
        migrations.AddField(
            model_name="deletion",
            name="top",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="deleted_as",
                to="workitems.workitem",
            ),
        ),
        migrations.CreateModel(
            name="Ancestry",
            fields=[
                (
                    "pk",
                    models.CompositePrimaryKey(
                        "descendant",
                        "ancestor",
                        blank=True,
                        editable=False,
                        primary_key=True,
                        serialize=False,
                    ),
                ),
                ("depth", models.PositiveSmallIntegerField()),
                ("trashed", models.BooleanField(default=False)),
                (
                    "ancestor",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="descendant_links",
                        to="workitems.workitem",
                    ),
                ),
                (
                    "descendant",
                    models.ForeignKey(
                        db_constraint=False,
                        db_index=False,
                        on_delete=django.db.models.deletion.DO_NOTHING,
                        related_name="ancestor_links",
                        to="workitems.workitem",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AppGrant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "content_object",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="admin_grants",
                        to="workitems.app",
                    ),
                ),
                (
                    "permission",
                    models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, to="auth.permission"),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE, to=settings.AUTH_USER_MODEL
                    ),
                ),
            ],
            options={
                "abstract": False,
                "unique_together": {("user", "permission", "content_object")},
            },
        ),
        migrations.AddConstraint(
            model_name="role",
            constraint=models.UniqueConstraint(
                models.F("app"),
                django.db.models.functions.text.Lower("api_name"),
                name="role_api_name_unique",
            ),
        ),
        migrations.AddConstraint(
            model_name="role",
            constraint=models.CheckConstraint(
                condition=models.Q(("level__range", (1, 3))), name="role_level_known"
            ),
        ),
        migrations.AddConstraint(
            model_name="column",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("attribute__isnull", True), ("role__isnull", False)),
                    models.Q(("attribute__isnull", False), ("role__isnull", True)),
                    _connector="OR",
                ),
                name="column_shows_one_thing",
                violation_error_message="Choose an attribute or a role, and not both.",
            ),
        ),
        migrations.AddConstraint(
            model_name="template",
            constraint=models.UniqueConstraint(
                models.F("app"),
                django.db.models.functions.text.Lower("api_name"),
                name="template_api_name_unique",
            ),
        ),
        migrations.AddConstraint(
            model_name="enabledrole",
            constraint=models.UniqueConstraint(fields=("template", "role"), name="role_enabled_once"),
        ),
        migrations.AddConstraint(
            model_name="attribute",
            constraint=models.UniqueConstraint(
                models.F("template"),
                django.db.models.functions.text.Lower("api_name"),
                name="attribute_api_name_unique",
            ),
        ),
        migrations.AddIndex(
            model_name="workitem",
            index=models.Index(fields=["parent", "id"], name="item_children"),
        ),
        migrations.AddIndex(
            model_name="workitem",
            index=models.Index(
                condition=models.Q(("deletion__isnull", True)),
                fields=["parent", "template", "id"],
                name="item_children_by_template",
            ),
        ),
        migrations.AddIndex(
            model_name="workitem",
            index=models.Index(
                condition=models.Q(("deletion__isnull", False)), fields=["deletion"], name="item_trashed"
            ),
        ),
        migrations.AddIndex(
            model_name="grant",
            index=models.Index(fields=["user", "content_object", "permission"], name="grant_by_user"),
        ),
        migrations.AddConstraint(
            model_name="grant",
            constraint=models.UniqueConstraint(fields=("content_object", "user"), name="one_grant_a_pair"),
        ),
        migrations.AddIndex(
            model_name="ancestry",
            index=models.Index(fields=["ancestor", "trashed", "descendant"], name="ancestry_subtree"),
        ),
    ]
