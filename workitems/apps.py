from django.apps import AppConfig
from django.db.models.signals import post_migrate


class WorkItemsConfig(AppConfig):
    name = "workitems"
    verbose_name = "Configuration"

    def ready(self) -> None:
        from workitems import long_patterns, name_index

        long_patterns.register()
        post_migrate.connect(name_index.install, sender=self)
