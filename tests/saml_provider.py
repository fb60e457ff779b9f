"""A SAML provider on loopback. pysaml2 reads the requests and signs the replies, with Debian's xmlsec1."""

import base64
import threading
from datetime import UTC, datetime, timedelta
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from django.core.cache import cache as site_cache
from django.test import Client
from saml2 import BINDING_HTTP_REDIRECT, class_name, saml, xmldsig
from saml2.config import IdPConfig
from saml2.metadata import entity_descriptor
from saml2.server import Server
from saml2.sigver import pre_signature_part, signed_instance_factory

from shibumi_roles.accounts.saml import parties, provider

SHA256 = {"sign_alg": xmldsig.SIG_RSA_SHA256, "digest_alg": xmldsig.DIGEST_SHA256}


@cache
def key_and_certificate(name):
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    owner = x509.Name.from_rfc4514_string(f"CN={name}")
    unsigned = x509.CertificateBuilder(owner, owner, key.public_key(), 1, now, now + timedelta(days=1))
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return secret, unsigned.sign(key, hashes.SHA256()).public_bytes(pem)


class SamlProvider(ThreadingHTTPServer):
    """Signs in whoever it `knows`. To a browser, 127.0.0.1 is another site than localhost."""

    def __init__(self, folder):
        super().__init__(("127.0.0.1", 0), Endpoints)
        self.folder, self.address = folder, f"http://127.0.0.1:{self.server_port}"
        self.is_down, self.fetches = False, 0

    def set_up(self, key="first"):
        """Take a signing key, and read the site's metadata."""
        files = {"key_file": self.folder / f"{key}.key", "cert_file": self.folder / f"{key}.crt"}
        for path, content in zip(files.values(), key_and_certificate(key), strict=True):
            path.write_bytes(content)
        endpoints = {"single_sign_on_service": [(f"{self.address}/sign-in", BINDING_HTTP_REDIRECT)]}
        config = {name: str(path) for name, path in files.items()} | {
            "entityid": self.address,
            "service": {"idp": {"endpoints": endpoints, "policy": {"default": {"lifetime": {"minutes": 5}}}}},
            "metadata": {"inline": [Client().get("/accounts/saml/metadata/").text]},
        }
        self.pysaml2 = Server(config=IdPConfig().load(config))
        self.metadata = str(entity_descriptor(self.pysaml2.config))

    def knows(self, email, subject="7", kind=saml.NAMEID_FORMAT_PERSISTENT, **attributes):
        self.name_id = {"text": subject, "format": kind}
        self.attributes = ({"mail": email} if email else {}) | attributes

    def asked(self, url):
        request = dict(parse_qsl(urlsplit(url).query))["SAMLRequest"]
        message = self.pysaml2.parse_authn_request(request, BINDING_HTTP_REDIRECT).message
        return self.pysaml2.response_args(message)

    def answer(self, url, edit=None, signs="assertion", algorithms=SHA256):
        """The reply to the request in `url`. `edit` changes it before the parts in `signs` are signed."""
        response = self.pysaml2.create_authn_response(
            self.attributes,
            name_id=saml.NameID(**self.name_id),
            authn={"class_ref": saml.AUTHN_PASSWORD},
            sign_assertion=False,
            sign_response=False,
            **self.asked(url),
        )
        if edit:
            edit(response)
        parts = [{"assertion": response.assertion, "response": response}[name] for name in signs.split()]
        for number, part in enumerate(parts, 1):
            part.signature = pre_signature_part(part.id, self.pysaml2.sec.my_cert, number, **algorithms)
        named = [(class_name(part), part.id) for part in parts]
        return str(signed_instance_factory(response, self.pysaml2.sec, named))


class Endpoints(BaseHTTPRequestHandler):
    def do_GET(self):
        idp = self.server
        if self.path == "/metadata" and not idp.is_down:
            idp.fetches += 1
            page = idp.metadata
        elif self.path.startswith("/sign-in?"):
            page = (
                '<link rel="icon" href="data:,">'
                f'<form method="post" action="{idp.asked(self.path)["destination"]}">'
                f'<button name="SAMLResponse" value="{encoded(idp.answer(self.path))}">Go on</button></form>'
            )
        else:
            self.send_error(503)
            return
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(page.encode())

    def log_message(self, *line):
        pass


def encoded(reply):
    return base64.b64encode(reply.encode()).decode()


def running(settings, monkeypatch, tmp_path):
    with SamlProvider(tmp_path) as idp:
        threading.Thread(target=idp.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("SHIBUMI_SAML_METADATA", f"{idp.address}/metadata")
        monkeypatch.setenv("SHIBUMI_SAML_LABEL", "Initech")
        monkeypatch.setenv("SHIBUMI_TRUSTED_DOMAINS", "example.com")
        settings.SAML_PROVIDER, settings.TRUSTED_DOMAINS = provider.from_environment(), ["example.com"]
        settings.SSO_BUTTONS = {**settings.SSO_BUTTONS, **provider.button(settings.SAML_PROVIDER)}
        site_cache.delete(parties.CACHE_KEY)
        idp.set_up()
        yield idp
        idp.shutdown()
