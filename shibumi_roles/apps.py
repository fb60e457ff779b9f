from django.apps import AppConfig


class ShibumiRolesConfig(AppConfig):
    name = "shibumi_roles"

    def ready(self) -> None:
        from shibumi_roles.backups import sequences
        from shibumi_roles.configuration.versions import keeping
        from shibumi_roles.lifecycle import rules
        from shibumi_roles.lifecycle.reversing import offers

        rules.register()
        offers.register()
        keeping.register()
        sequences.keep_through_migrations()
