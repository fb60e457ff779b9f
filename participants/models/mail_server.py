from django.db import models


class MailServer(models.Model):
    """How the mail server last answered. It is one row, which all workers share."""

    ONLY_ID = 1

    last_reply = models.TextField(blank=True)
    replied_at = models.DateTimeField(null=True)
    last_sent_at = models.DateTimeField(null=True)
    # Tries in a row that could have sent no mail at all. Refusing one mail is not such a failure.
    failures = models.PositiveIntegerField(default=0)
    failing_since = models.DateTimeField(null=True)
    # No worker sends before this: the pause after a failure, or the gap that keeps to the rate limit.
    next_try = models.DateTimeField(null=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_mail_server")]

    @classmethod
    def current(cls) -> "MailServer":
        """Blank, and not stored, until the first mail is tried."""
        return cls.objects.filter(pk=cls.ONLY_ID).first() or cls(pk=cls.ONLY_ID)
