"""What a command's arguments name."""

from participants.mentions import clean_address
from participants.models import User
from workitems.errors import NotFound
from workitems.models import App
from workitems.text import fold, quoted


def app_named(name: str) -> App:
    """By API name or, where only one app has it, by name."""
    apps = list(App.objects.all())
    found = [app for app in apps if fold(app.api_name) == fold(name)]
    found = found or [app for app in apps if fold(app.name) == fold(name)]
    if len(found) == 1:
        return found[0]
    if not apps:
        raise NotFound(f"There is no app {name!r}, nor any other. Add one with load_app.")
    raise NotFound(f"{name!r} does not name one app. Use one of: {', '.join(app.api_name for app in apps)}.")


def user_at(email: str) -> User:
    if user := User.objects.filter(email=clean_address(email)).first():
        return user
    raise NotFound(f"There is no user {quoted(email)}. Add one with create_user.")
