import re
from typing import ClassVar

from django.db import models

from workitems.text import unaccented


class Named(models.Model):
    """Something with a name for people and an API name for files and programs."""

    suffix: ClassVar[str]

    name = models.CharField(max_length=100)
    api_name = models.CharField(
        "API name",
        max_length=120,
        blank=True,
        help_text="How files and programs refer to it. Leave it empty to have one made from the name.",
    )

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        if not self.api_name and self.name:
            words = re.findall(r"\w+", unaccented(self.name).title())
            self.api_name = ("_".join(words) or "Unnamed")[:110] + self.suffix


class Ordered(models.Model):
    position = models.PositiveIntegerField("order", default=0, help_text="Lowest first.")

    class Meta:
        abstract = True
        ordering = ["position", "id"]
