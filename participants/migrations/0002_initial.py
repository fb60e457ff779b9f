import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("participants", "0001_initial"),
        ("workitems", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="assignment",
            name="item",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="assignments",
                to="workitems.workitem",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="role",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="assignments",
                to="workitems.role",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="user",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="assignments",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="change",
            name="actor",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="changes",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="change",
            name="item",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="workitems.workitem",
            ),
        ),
        migrations.AddField(
            model_name="change",
            name="undoes",
            field=models.OneToOneField(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="undone_by",
                to="participants.change",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="change",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="events",
                to="participants.change",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="item",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="workitems.workitem",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="role",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="workitems.role",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="user",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="invitationlink",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="links", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddField(
            model_name="message",
            name="change",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="messages",
                to="participants.change",
            ),
        ),
        migrations.AddField(
            model_name="message",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="messages",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddField(
            model_name="openresource",
            name="app",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="open_resources",
                to="workitems.app",
            ),
        ),
        migrations.AddField(
            model_name="event",
            name="open_resource",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.DO_NOTHING,
                related_name="+",
                to="participants.openresource",
            ),
        ),
        migrations.AddField(
            model_name="assignment",
            name="open_resource",
            field=models.ForeignKey(
                db_index=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="assignments",
                to="participants.openresource",
            ),
        ),
        migrations.AddField(
            model_name="searchword",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE, related_name="words", to=settings.AUTH_USER_MODEL
            ),
        ),
        migrations.AddConstraint(
            model_name="user",
            constraint=models.CheckConstraint(
                condition=models.Q(("is_guest", True), ("is_superuser", True), _negated=True),
                name="no_guest_is_enterprise_admin",
                violation_error_message="A guest cannot be an enterprise admin.",
            ),
        ),
        migrations.AddIndex(
            model_name="message",
            index=models.Index(fields=["state", "next_try"], name="message_due"),
        ),
        migrations.AddConstraint(
            model_name="openresource",
            constraint=models.UniqueConstraint(fields=("app", "key"), name="open_resource_name_unique"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["change", "user"], name="event_by_change"),
        ),
        migrations.AddIndex(
            model_name="event",
            index=models.Index(fields=["item", "change"], name="event_by_item"),
        ),
        migrations.AddIndex(
            model_name="assignment",
            index=models.Index(fields=["user", "item"], name="assignment_by_user"),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    models.Q(("open_resource__isnull", False), ("user__isnull", True)),
                    models.Q(("open_resource__isnull", True), ("user__isnull", False)),
                    _connector="OR",
                ),
                name="assignment_has_one_participant",
            ),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.UniqueConstraint(fields=("item", "user", "role"), name="user_holds_role_once"),
        ),
        migrations.AddConstraint(
            model_name="assignment",
            constraint=models.UniqueConstraint(
                condition=models.Q(("open_resource__isnull", False)),
                fields=("open_resource", "item", "role"),
                name="open_resource_holds_role_once",
            ),
        ),
        migrations.AddIndex(
            model_name="searchword",
            index=models.Index(fields=["word", "user"], name="search_word"),
        ),
    ]
