import pytest

from participants import actions
from shibumi_roles import mail_settings
from tests.factories import by, mention
from tests.participants.mail.servers import StrictServer, write_certificate


@pytest.fixture
def certificate(tmp_path):
    write_certificate(path := tmp_path / "localhost.pem")
    return path


@pytest.fixture
def point_at(settings, monkeypatch):
    """Set mail up as the product does, from an EMAIL_URL."""

    def point_at(server, start="smtp://roles:p%2Fw%23%40%3F@"):
        monkeypatch.setenv("EMAIL_URL", f"{start}localhost:{server.port}")
        for name, value in mail_settings.server().items():
            setattr(settings, name, value)

    return point_at


@pytest.fixture
def strict(certificate, point_at):
    server = StrictServer(certificate)
    server.start()
    point_at(server)
    yield server
    server.stop()


@pytest.fixture
def invite(scene):
    def invite(count, name="new"):
        addresses = [f"{name}{number:02}@example.com" for number in range(count)]
        actions.add(scene.project.pk, list(map(mention, addresses)), ["viewer"], actor=by(scene.owner))
        return addresses

    return invite
