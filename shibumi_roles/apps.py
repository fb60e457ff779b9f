from django.apps import AppConfig


class ShibumiRolesConfig(AppConfig):
    name = "shibumi_roles"

    def ready(self) -> None:
        from shibumi_roles.backups import sequences
        from shibumi_roles.lifecycle import rules

        rules.register()
        sequences.keep_through_migrations()
