"""A real mail server on loopback."""

import email
import email.policy
import re
import socket

import pytest
from aiosmtpd.controller import Controller

from participants.mail.delivery import send_due


class MailServer:
    def __init__(self):
        self.messages = []
        self._refusals = {}
        self._controller = None
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]

    def start(self, **options):
        self._controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            server_hostname="localhost",
            ready_timeout=30,
            **options,
        )
        self._controller.start()

    def stop(self):
        if self._controller:
            self._controller.stop()
            self._controller = None

    def refuse(self, address=None, reply="550 5.1.1 No such mailbox"):
        """Give this reply to one recipient, or to all."""
        self._refusals[address] = reply

    def accept_all(self):
        self._refusals.clear()

    def deliver(self):
        """Do the worker's job, and return the mail that arrives."""
        before = len(self.messages)
        while send_due():
            pass
        return self.messages[before:]

    def to(self, address):
        return [message for message in self.messages if message["To"] == address]

    async def handle_RCPT(self, server, session, envelope, address, options):
        if reply := self._refusals.get(address) or self._refusals.get(None):
            return reply
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        self.messages.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


def text_of(message):
    return message.get_body(["plain"]).get_content().replace("\r\n", "\n")


def html_of(message):
    return message.get_body(["html"]).get_content()


def link_in(message):
    """The invitation or reset link."""
    return re.search(r"https?://\S+/accounts/\S+", text_of(message))[0]


@pytest.fixture
def smtp(settings):
    server = MailServer()
    server.start()
    settings.EMAIL_BACKEND = "participants.mail.smtp.SmtpBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    settings.EMAIL_HOST_USER = settings.EMAIL_HOST_PASSWORD = ""
    settings.EMAIL_USE_TLS = settings.EMAIL_USE_SSL = False
    yield server
    server.stop()
