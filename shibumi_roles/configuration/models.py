"""The configurations that an app has had."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from participants.models import Via
from workitems.models import App


class Version(models.Model):
    """An app's whole configuration as one change left it, and what that change did."""

    app = models.ForeignKey(App, models.CASCADE, related_name="+", db_index=False)
    number = models.PositiveIntegerField()
    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    # Empty if no known change made it, as with an app that is older than this table.
    via = models.CharField(max_length=10, choices=Via, blank=True)
    # A downloaded file carries this, which tells what it was made from.
    fingerprint = models.CharField(max_length=32)
    # The app file's content, with the ids that `versions.identities` adds.
    definition = models.JSONField()
    # Each entry is a `versions.differences.Difference`.
    differences = models.JSONField(default=list)
    # What became of stored values: a phrase for each attribute that lost some, and each choice renamed.
    dropped = models.JSONField(default=list)
    renamed = models.JSONField(default=list)
    # The id of the newest change in history when this was saved. Its own change comes later.
    follows_change = models.PositiveBigIntegerField(default=0)
    # The number of the version that this one brought back.
    brought_back = models.PositiveIntegerField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["app", "number"], name="version_number_unique")]

    def __str__(self) -> str:
        return f"Version {self.number}"

    @property
    def author(self) -> str:
        """Who made it and how, such as "Ann Lee, in the configuration"."""
        if not self.via:
            return "Not recorded"
        way = self.get_via_display()
        return f"{self.actor}, {way}" if self.actor else way[0].upper() + way[1:]
