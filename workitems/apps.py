from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.db.models.signals import post_migrate


class WorkItemsConfig(AppConfig):
    name = "workitems"
    verbose_name = "Configuration"

    def ready(self) -> None:
        from workitems import conditions, long_patterns, name_index

        long_patterns.register()
        connection_created.connect(conditions.teach_lower_case)
        post_migrate.connect(name_index.install, sender=self)
