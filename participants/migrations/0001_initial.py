import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import workitems.sql


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
    ]

    operations = [
        migrations.CreateModel(
            name="Assignment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("at", models.DateTimeField(db_index=True, default=django.utils.timezone.now)),
                (
                    "via",
                    models.CharField(
                        choices=[
                            ("page", "in the browser"),
                            ("admin", "in the configuration"),
                            ("import", "by import"),
                            ("api", "through the API"),
                            ("command", "by command"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("add", "Add"),
                            ("manage", "Manage"),
                            ("remove_all", "Remove All"),
                            ("replace_all", "Replace All"),
                            ("assign_all", "Assign All"),
                            ("handover", "Handover"),
                            ("undo", "Undo"),
                            ("create", "Create"),
                            ("edit", "Edit"),
                            ("import", "Import"),
                            ("copy", "Copy"),
                            ("move", "Move"),
                            ("delete", "Delete"),
                            ("restore", "Restore"),
                            ("purge", "Purge"),
                            ("configure", "Configure"),
                            ("standing", "Standing"),
                        ],
                        max_length=20,
                    ),
                ),
                ("submission", models.UUIDField(null=True, unique=True)),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("assigned", "Assigned"),
                            ("unassigned", "Unassigned"),
                            ("created", "Created"),
                            ("renamed", "Renamed"),
                            ("value_set", "Value Set"),
                            ("moved", "Moved"),
                            ("left", "Left"),
                            ("deleted", "Deleted"),
                            ("restored", "Restored"),
                            ("purged", "Purged"),
                            ("role_defined", "Role Defined"),
                            ("role_enabled", "Role Enabled"),
                            ("configured", "Configured"),
                            ("standing", "Standing"),
                            ("app_admin", "App Admin"),
                        ],
                        max_length=20,
                    ),
                ),
                ("rule", models.CharField(blank=True, max_length=100)),
                ("data", models.JSONField(default=dict)),
            ],
        ),
        migrations.CreateModel(
            name="InvitationLink",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64, unique=True)),
                ("sent_at", models.DateTimeField(default=django.utils.timezone.now)),
            ],
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("roles", "New roles"),
                            ("invitation", "Invitation"),
                            ("reset", "Password reset"),
                        ],
                        max_length=20,
                    ),
                ),
                ("queued_at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("queued", "Queued"),
                            ("sent", "Sent"),
                            ("dropped", "Nothing left to say"),
                            ("failed", "Refused by the mail server"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0)),
                ("next_try", models.DateTimeField(default=django.utils.timezone.now)),
                ("error", models.TextField(blank=True)),
            ],
        ),
        migrations.CreateModel(
            name="OpenResource",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=150)),
                ("key", workitems.sql.BytewiseTextField(editable=False)),
                ("folded_name", workitems.sql.BytewiseTextField(editable=False)),
            ],
        ),
        migrations.CreateModel(
            name="SearchWord",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("word", workitems.sql.BytewiseTextField()),
            ],
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                ("last_login", models.DateTimeField(blank=True, null=True, verbose_name="last login")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Designates that this user has all permissions without explicitly assigning them.",
                        verbose_name="superuser status",
                    ),
                ),
                ("email", models.EmailField(max_length=254, unique=True, verbose_name="address")),
                ("name", models.CharField(blank=True, max_length=150)),
                ("folded_name", workitems.sql.BytewiseTextField(db_index=True, editable=False)),
                ("is_active", models.BooleanField(default=True, verbose_name="active")),
                (
                    "is_guest",
                    models.BooleanField(
                        default=False,
                        help_text="Works on items as their roles allow, but sees no other people.",
                        verbose_name="guest",
                    ),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("accepted_at", models.DateTimeField(editable=False, null=True, verbose_name="signed up")),
                ("invited_at", models.DateTimeField(editable=False, null=True, verbose_name="last invited")),
                ("undelivered", models.BooleanField(default=False, editable=False)),
                (
                    "time_zone",
                    models.CharField(db_default="UTC", default="UTC", editable=False, max_length=64),
                ),
                (
                    "groups",
                    models.ManyToManyField(
                        blank=True,
                        help_text="The groups this user belongs to. A user will get all permissions granted to each of their groups.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.group",
                        verbose_name="groups",
                    ),
                ),
                (
                    "invited_by",
                    models.ForeignKey(
                        editable=False,
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "user_permissions",
                    models.ManyToManyField(
                        blank=True,
                        help_text="Specific permissions for this user.",
                        related_name="user_set",
                        related_query_name="user",
                        to="auth.permission",
                        verbose_name="user permissions",
                    ),
                ),
            ],
        ),
    ]
