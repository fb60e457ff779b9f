import gc
import os

import django
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "shibumi_roles.settings")
django.setup(set_prefix=False)

from shibumi_roles.serving.handler import Handler  # noqa: E402 - it needs the models.

application = Handler()

# Load every view now, and keep all that code out of the full collections, which would stall a request.
reverse("home")
gc.freeze()
