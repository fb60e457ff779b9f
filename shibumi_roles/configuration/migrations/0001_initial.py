import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("workitems", "0006_rule_days"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Version",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("at", models.DateTimeField(default=django.utils.timezone.now)),
                (
                    "via",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("page", "in the browser"),
                            ("admin", "in the configuration"),
                            ("import", "by import"),
                            ("api", "through the API"),
                            ("command", "by command"),
                            ("directory", "through SCIM"),
                        ],
                        max_length=10,
                    ),
                ),
                ("fingerprint", models.CharField(max_length=32)),
                ("definition", models.JSONField()),
                ("differences", models.JSONField(default=list)),
                ("dropped", models.JSONField(default=list)),
                ("renamed", models.JSONField(default=list)),
                ("follows_change", models.PositiveBigIntegerField(default=0)),
                ("brought_back", models.PositiveIntegerField(null=True)),
                (
                    "actor",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "app",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="workitems.app",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("app", "number"), name="version_number_unique")
                ],
            },
        ),
    ]
