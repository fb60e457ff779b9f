from django.db import models


class GuestStay(models.Model):
    """For how many days at most a guest is given a role. Without its one row, there is no limit."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    days = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1, days__gt=0), name="one_guest_stay")]
