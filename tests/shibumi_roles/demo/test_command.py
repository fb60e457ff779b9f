import re
import time
from urllib.request import urlopen

from tests.shibumi_roles.running.conftest import Installation, free_port  # noqa: F401


def get(url):
    with urlopen(url, timeout=30) as reply:
        return reply.read().decode()


def test_the_demo_keeps_to_its_own_folder_and_its_invitation_link_works(tmp_path, free_port):  # noqa: F811
    real, site = tmp_path / "real.sqlite3", f"http://127.0.0.1:{free_port}"
    elsewhere = {"EMAIL_URL": "not even an address", "SITE_URL": "https://roles.example.com"}
    demo = Installation(tmp_path / "data", f"sqlite:///{real}").start(
        "demo", "--port", free_port, **elsewhere
    )
    try:
        assert any(f"is at {site}/" in line for line in demo.stdout), demo.stderr.read()
        assert "Program owner" in get(f"{site}/accounts/login/")
        deadline = time.monotonic() + 30
        while len(paths := re.findall(r"/demo/mailbox/[\w-]+/", get(f"{site}/demo/mailbox/"))) < 2:
            assert time.monotonic() < deadline, "The worker sent no mail."
            time.sleep(0.2)
        (invitation,) = [page for path in paths if "ines@example.com" in (page := get(site + path))]
        link = re.search(f'href="({site}/[^"]+)"', invitation)[1]
        assert 'type="password"' in get(link)
    finally:
        demo.terminate()
        demo.communicate(timeout=60)
    assert demo.returncode == 0
    assert not real.exists()
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["demo"]
    assert not (tmp_path / "data/demo/demo").exists()
