import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "shibumi_roles.settings")
application = get_wsgi_application()

# Load every view now, and keep all that code out of the full collections, which would stall a request.
reverse("home")
gc.freeze()
