"""A mail server that asks for a sign-in and can refuse at each step, and an OAuth token service."""

import base64
import json
import ssl
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl

from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.smtp import MailServer


def write_certificate(path):
    """A self-signed certificate for localhost, with its key."""
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=localhost")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(private + certificate.public_bytes(pem))


class StrictServer(MailServer):
    def __init__(self, certificate):
        super().__init__()
        self.tls = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        self.tls.load_cert_chain(certificate)
        self.password, self.token = "p/w#@?", "token-1"
        self.replies = {}  # By command.
        self.sign_ins = []  # For each try, whether it was encrypted.
        self.greetings = set()

    def start(self, tls="starttls"):
        self.stop()
        options = {"starttls": {"tls_context": self.tls}, "implicit": {"ssl_context": self.tls}, "none": {}}
        super().start(authenticator=self._check_password, auth_require_tls=False, **options[tls])

    def _note_sign_in(self, server):
        self.sign_ins.append(server.transport.get_extra_info("ssl_object") is not None)

    def _check_password(self, server, session, envelope, mechanism, given):
        self._note_sign_in(server)
        return AuthResult(success=given.password.decode() == self.password, handled=False)

    async def auth_XOAUTH2(self, server, arguments):
        self._note_sign_in(server)
        expected = f"user=roles@example.com\1auth=Bearer {self.token}\1\1"
        if base64.b64decode(arguments[1]).decode() == expected:
            return AuthResult(success=True)
        await server.challenge_auth('{"status":"401"}')
        return AuthResult(success=False, handled=False)

    async def handle_MAIL(self, server, session, envelope, address, options):
        self.greetings.add(session.host_name)
        if "MAIL" not in self.replies:
            envelope.mail_from = address
        return self.replies.get("MAIL", "250 OK")

    async def handle_RCPT(self, *arguments):
        return self.replies.get("RCPT") or await super().handle_RCPT(*arguments)

    async def handle_DATA(self, *arguments):
        return self.replies.get("DATA") or await super().handle_DATA(*arguments)


class TokenService(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), TokenRequest)
        self.secret, self.forms = "s3cret", []
        self.url = f"http://127.0.0.1:{self.server_port}/tenant/oauth2/v2.0/token"


class TokenRequest(BaseHTTPRequestHandler):
    def do_POST(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        if form["client_secret"] == self.server.secret:
            self.server.forms.append(form)
            status, answer = 200, {"access_token": f"token-{len(self.server.forms)}", "expires_in": 3599}
        else:
            status, answer = 401, {"error": "invalid_client", "error_description": "The secret has expired."}
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(answer).encode())

    def log_message(self, *arguments):
        pass
