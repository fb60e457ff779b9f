from smtplib import SMTPNotSupportedError

import pytest

from participants.mail.replies import describe


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ConnectionRefusedError(111, "Connection refused"), "Connection refused"),
        (SMTPNotSupportedError("STARTTLS is not supported."), "STARTTLS is not supported."),
        (KeyError("subject"), "KeyError: 'subject'"),
    ],
)
def test_only_a_fault_of_our_own_is_described_by_its_python_name(error, words):
    assert describe(error) == words
