import uuid

from django.db import models
from django.db.models.functions import Lower

from workitems.models.naming import Named, Ordered


class AccessLevel(models.IntegerChoices):
    VIEW = 1, "View"
    EDIT = 2, "Edit"
    ADMIN = 3, "Admin"


BUILT_IN_ROLES = {
    "owner": AccessLevel.ADMIN,
    "sponsor": AccessLevel.ADMIN,
    "admin": AccessLevel.ADMIN,
    "collaborator": AccessLevel.EDIT,
    "viewer": AccessLevel.VIEW,
}


class App(Named):
    suffix = "__app"

    # Every change to the configuration draws a new one, which retires each process's cached schema.
    revision = models.UUIDField(default=uuid.uuid4, editable=False)

    class Meta:
        ordering = ["name", "id"]
        permissions = [("configure_app", "Can configure the app")]
        constraints = [
            models.UniqueConstraint(
                Lower("api_name"),
                name="app_api_name_unique",
                violation_error_message="Another app has this API name.",
            )
        ]


class Role(Named, Ordered):
    suffix = "__r"

    app = models.ForeignKey(App, models.CASCADE, related_name="roles")
    level = models.PositiveSmallIntegerField("access level", choices=AccessLevel, default=AccessLevel.VIEW)
    restricted = models.BooleanField(
        default=False,
        help_text="Only its holders who can manage roles, and enterprise admins, may give or take it.",
    )

    class Meta(Ordered.Meta):
        constraints = [
            models.UniqueConstraint("app", Lower("api_name"), name="role_api_name_unique"),
            models.CheckConstraint(condition=models.Q(level__range=(1, 3)), name="role_level_known"),
        ]

    @property
    def built_in(self) -> bool:
        return self.api_name in BUILT_IN_ROLES

    @property
    def access_level(self) -> AccessLevel:
        return AccessLevel(self.level)
