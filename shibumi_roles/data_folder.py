"""The folder that holds the SQLite files, the secret key and, with no mail server, the mail."""

import errno
import os
import secrets
import stat
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from django.core.files import locks


def private(folder: Path) -> Path:
    """Make the folder if need be, and close it to everyone else if it is ours to close."""
    try:
        folder = folder.expanduser().resolve()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        mode = folder.stat().st_mode
        # Closing a folder such as /tmp would break the rest of the machine.
        if mode & stat.S_ISVTX:
            raise ImproperlyConfigured(f"SHIBUMI_DATA_DIR is {folder}, which is shared. Name a folder in it.")
        if mode & 0o077:
            _close(folder)
    except OSError as error:
        raise _unusable(folder, error) from error
    return folder


def _close(folder: Path) -> None:
    try:
        folder.chmod(0o700)
    except PermissionError as error:
        # A volume in Kubernetes belongs to root, and is opened to the process through its group.
        if not os.access(folder, os.W_OK | os.X_OK, effective_ids=True):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES)) from error


def is_open_to_all(folder: Path) -> bool:
    return bool(folder.stat().st_mode & stat.S_IWOTH)


def secret_key(folder: Path) -> str:
    """Made once. Processes that start together all get the same one."""
    path = folder / "secret_key"
    try:
        path.touch(mode=0o600)
        with path.open("r+") as file:
            locks.lock(file, locks.LOCK_EX)
            if not (key := file.read().strip()):
                file.write(key := secrets.token_urlsafe(50))
    except OSError as error:
        raise _unusable(path, error) from error
    return key


def _unusable(path: Path, error: OSError) -> ImproperlyConfigured:
    return ImproperlyConfigured(f"SHIBUMI_DATA_DIR cannot be used: {path}: {error.strerror}.")
