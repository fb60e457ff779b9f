"""What a page can say about mail that was just queued. Only the worker learns whether it arrives."""

from django.conf import settings

NOT_SET_UP = "Mail is not set up"


def goes_to_folder() -> bool:
    """Whether mail is only saved in a folder, because no mail server is set."""
    return settings.EMAIL_BACKEND.endswith("FolderBackend")


def is_set_up() -> bool:
    """Whether mail can reach its readers. The demo shows them the folder."""
    return settings.MAIL_FOLDER_IS_SHOWN or not goes_to_folder()


def of_invitations(count: int = 1, to: str = "") -> str:
    whom = f" to {to}" if to else ""
    if not is_set_up():
        return f"{NOT_SET_UP}, so no invitation is sent{whom}. Tell whoever runs this site."
    return f"An invitation{whom} is queued." if count == 1 else f"Invitations{whom} are queued."
