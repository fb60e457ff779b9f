"""A password from the terminal or a pipe, never from an argument, which other users could see."""

import sys
from getpass import getpass

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError

from participants.models import User
from workitems.errors import Invalid


def read_password(*, piped: bool) -> str | None:
    try:
        if piped:
            return sys.stdin.readline().rstrip("\r\n").encode().decode()
        if not sys.stdin.isatty():
            return None
        if (password := getpass("Password: ")) != getpass("The same again: "):
            raise Invalid("The two passwords differ.")
    except (EOFError, UnicodeError) as error:
        raise Invalid("The password could not be read as text.") from error
    return password


def check_password(password: str, user: User) -> None:
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Invalid(" ".join(error.messages)) from error
