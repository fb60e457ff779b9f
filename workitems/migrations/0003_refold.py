from typing import Any

from django.db import migrations, models

from workitems.sorting import refold


def refold_items(apps: Any, editor: Any) -> None:
    if editor.connection.vendor == "postgresql":
        # Building it afresh, which follows every migration, is quicker than keeping it up row by row.
        editor.execute("DROP INDEX IF EXISTS item_names")
    refold(apps.get_model("workitems", "WorkItem"), models.F("name"))


class Migration(migrations.Migration):
    dependencies = [("workitems", "0002_sort_name")]

    operations = [migrations.RunPython(refold_items, migrations.RunPython.noop)]
