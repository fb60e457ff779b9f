"""Django's SMTP backend, with the site's greeting, STARTTLS when it is offered, and XOAUTH2."""

import ipaddress
import smtplib
import ssl
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend

from participants.mail import oauth
from participants.mail.replies import Unreachable, reply_line


class Session(smtplib.SMTP):
    """Keeps the reply to the last mail, which often holds the id to look for in the server's log."""

    last_reply = ""

    def data(self, msg: Any) -> tuple[int, bytes]:
        reply = super().data(msg)
        self.last_reply = reply_line(*reply)
        return reply


class EncryptedSession(Session, smtplib.SMTP_SSL):
    pass


class SmtpBackend(EmailBackend):
    ssl_context: ssl.SSLContext  # Django makes it, and its type stubs leave it out.

    def open(self) -> bool:
        if self.connection and self.connection.sock:  # Some servers hang up after a refusal.
            return False
        try:
            self._sign_in(self._connect())
        except BaseException:
            self._drop()
            raise
        return True

    def _connect(self) -> Session:
        session = self._dial()
        if self.use_tls:
            session.starttls(context=self.ssl_context)
        elif not self.use_ssl and session.has_extn("starttls"):
            try:
                session.starttls(context=_any_certificate())
            except OSError:
                if self.password:
                    raise
                # With no password to protect, broken TLS is no worse than none.
                self._drop()
                session = self._dial()
        session.ehlo_or_helo_if_needed()
        return session

    def _dial(self) -> Session:
        options: dict[str, Any] = {"local_hostname": greeting_name(), "timeout": self.timeout}
        self.connection = session = (
            EncryptedSession(self.host, self.port, context=self.ssl_context, **options)
            if self.use_ssl
            else Session(self.host, self.port, **options)
        )
        session.ehlo_or_helo_if_needed()
        return session

    def _drop(self) -> None:
        if self.connection:
            with suppress(OSError):
                self.connection.close()
        self.connection = None

    def _sign_in(self, session: Session) -> None:
        if not (self.username and (self.password or settings.EMAIL_OAUTH)):
            return
        if not f"{self.username}{self.password}".isascii():
            raise Unreachable("The user and the password in EMAIL_URL can hold only ASCII characters.")
        if settings.EMAIL_OAUTH:
            self._sign_in_with_token(session)
            return
        if "PLAIN" in (offered := session.esmtp_features.get("auth", "").split()):
            # smtplib would try a wrong password by both, and each counts toward locking the mailbox.
            session.esmtp_features["auth"] = " ".join(name for name in offered if name != "LOGIN")
        session.login(self.username, self.password)

    def _sign_in_with_token(self, session: Session) -> None:
        token = oauth.access_token(settings.EMAIL_OAUTH, self.timeout)

        def respond(challenge: bytes | None = None) -> str:
            # A challenge only explains a refusal, which follows an empty answer.
            return f"user={self.username}\1auth=Bearer {token}\1\1" if challenge is None else ""

        try:
            session.auth("XOAUTH2", respond)
        except smtplib.SMTPAuthenticationError:
            oauth.forget_tokens()
            raise


def greeting_name() -> str:
    """The site's host. The machine's own name is often one that strict servers refuse."""
    host = urlsplit(settings.SITE_URL).hostname or "localhost"
    try:
        return f"[IPv6:{host}]" if ipaddress.ip_address(host).version == 6 else f"[{host}]"
    except ValueError:
        return host


def _any_certificate() -> ssl.SSLContext:
    """For smtp://. Local relays sign their own, and whoever could forge one could as well hide STARTTLS."""
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    return context
