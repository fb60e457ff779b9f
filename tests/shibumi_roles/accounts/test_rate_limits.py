import pytest
from django.test import Client

from tests.factories import person
from tests.shibumi_roles.accounts.test_sign_in import VERA, sign_in


def is_paused(address, **headers):
    page = sign_in(Client(headers=headers), address, "wrong")
    assert page.status_code == 200
    return "Too many failed tries" in page.text


@pytest.mark.parametrize(
    ("proxies", "forwarded", "is_shared"),
    [
        (0, "198.51.100.{forged}, 192.0.2.{real}", True),
        (1, "198.51.100.{forged}, 192.0.2.{real}", False),
        (2, "198.51.100.{forged}, 192.0.2.{real}:{forged}, 203.0.113.1", False),
        (2, "198.51.100.{forged}", True),
        (1, "nonsense {forged}", True),
    ],
)
def test_only_what_the_proxies_wrote_tells_people_apart(db, settings, proxies, forwarded, is_shared):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = proxies

    def guess(n, real):
        return is_paused(f"guess{n}@example.com", x_forwarded_for=forwarded.format(forged=n, real=real))

    assert [guess(n, real=1) for n in range(11)] == [False] * 10 + [True]
    assert guess(11, real=2) == is_shared


def test_an_address_is_paused_from_anywhere_whether_or_not_it_has_an_account(db, settings):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 1
    person("vera")
    for address in (VERA, "nobody@example.com"):
        tries = [is_paused(address, x_forwarded_for=f"192.0.2.{n}", host=f"localhost:{n}") for n in range(6)]
        assert tries == [False] * 5 + [True]
