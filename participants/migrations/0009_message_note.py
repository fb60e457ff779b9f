from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("participants", "0008_respell"),
    ]

    operations = [
        migrations.AddField(
            model_name="message",
            name="note",
            field=models.TextField(blank=True, db_default="", default=""),
        ),
    ]
