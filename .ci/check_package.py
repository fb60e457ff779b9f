"""Installs a wheel or a git URL as a user would, away from the checkout, and runs `demo` and `serve`."""

import os
import re
import socket
import subprocess
import sys
import tempfile
import venv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

CHECKOUT = Path(__file__).resolve().parents[1]
# With only the declared dependencies installed, one that is missing fails an import here.
LOAD_EVERYTHING = """
import importlib, sys
from django.template.loader import get_template
modules, templates = map(str.split, sys.stdin)
for name in modules:
    importlib.import_module(name)
for name in templates:
    get_template(name, using="jinja2" if name.endswith(".jinja") else "django")
"""

browser = build_opener(ProxyHandler({}), HTTPCookieProcessor())


def main(package: str) -> None:
    with tempfile.TemporaryDirectory(prefix="shibumi-package-") as scratch:
        home = Path(scratch)
        install(package, home / "venv")
        os.chdir(home)
        os.environ.clear()
        os.environ["SHIBUMI_SETTINGS_FILE"] = os.devnull
        os.environ.update(PATH=str(home / "venv/bin"), SHIBUMI_DATA_DIR=str(home / "data"))
        check_demo()
        check_serve()
        check_contents()
        check_starters()
    print(f"{package} installs and runs.")


def install(package: str, folder: Path) -> None:
    venv.create(folder, symlinks=True)
    pip = [sys.executable, "-m", "pip", "--python", folder / "bin/python", "--disable-pip-version-check"]
    options = ["--quiet", "--no-compile", "--constraint", CHECKOUT / "requirements.lock"]
    subprocess.run([*pip, "install", *options, package], check=True)


def check_demo() -> None:
    with running("demo") as site:
        fetch(f"{site}/demo/people/")
        home = submit(f"{site}/accounts/login/", f"{site}/demo/sign-in/", email="amara@example.com")
        item = re.search(r'href="(/items/\d+/)"', home)
        assert item, "The demo has no sample data."
        for path in (item[1], f"{item[1]}participants/", "/demo/mailbox/", "/api/graphql"):
            assets = re.findall(r'"(/assets/[^"]+)"', fetch(site + path))
            assert assets, f"{path} links to no static file."
            for asset in assets:
                fetch(site + asset)
        for name in files("static"):
            assert fetch(f"{site}/static/{name}") == (CHECKOUT / "static" / name).read_text(), name


def check_serve() -> None:
    """In the data folder that the demo has used, and with the demo's cookies."""
    user = {"login": "ada@example.com", "password": "a quiet harbour"}
    create = ["shibumi-roles", "create_user", user["login"], "--superuser", "--password-stdin"]
    subprocess.run(create, input=user["password"], text=True, check=True, stdout=subprocess.DEVNULL)
    with running("serve", "--workers=1") as site:
        assert 'type="password"' in fetch(f"{site}/"), "The demo's sign-in holds under serve."
        submit(f"{site}/accounts/login/", f"{site}/accounts/login/", **user)
        people = fetch(f"{site}/admin/participants/user/")
        assert user["login"] in people
        assert "amara" not in people.lower()
        for path in ("/demo/people/", "/demo/sign-in/", "/demo/mailbox/", "/static/demo/demo.css"):
            assert "Go to Home" in fetch(site + path, status=404)


def check_contents() -> None:
    modules = [
        ".".join([package, *Path(name).with_suffix("").parts]).removesuffix(".__init__")
        for package in ("shibumi_roles", "participants", "workitems")
        for name in files(package)
        if name.endswith(".py") and name != "__main__.py"
    ]
    subprocess.run(
        ["shibumi-roles", "shell", "--no-imports", "--command", LOAD_EVERYTHING],
        input=f"{' '.join(modules)}\n{' '.join(files('templates'))}",
        env=os.environ | {"DJANGO_SETTINGS_MODULE": "shibumi_roles.demo.settings"},
        text=True,
        check=True,
    )


def check_starters() -> None:
    for name in ("portfolio", "capital-projects", "raci"):
        subprocess.run(["shibumi-roles", "load_app", "--starter", name], check=True)


def files(folder: str) -> list[str]:
    root = CHECKOUT / folder
    return [path.relative_to(root).as_posix() for path in root.rglob("[!.]*") if path.is_file()]


@contextmanager
def running(*arguments: str) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    site = f"http://127.0.0.1:{port}"
    command = ["shibumi-roles", *arguments, f"--port={port}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any(site in line for line in server.stdout or ()), f"{arguments[0]} did not start."
            yield site
        finally:
            server.terminate()


def fetch(url: str, form: dict[str, str] | None = None, *, status: int = 200) -> str:
    try:
        reply = browser.open(url, urlencode(form).encode() if form else None, timeout=60)
    except HTTPError as refusal:
        reply = refusal
    with reply:
        assert reply.status == status, f"{url} answered {reply.status}, not {status}."
        return reply.read().decode()


def submit(page: str, action: str, **fields: str) -> str:
    token = re.findall(r'name="csrfmiddlewaretoken" value="(\w+)"', fetch(page))[0]
    return fetch(action, {"csrfmiddlewaretoken": token, **fields})


if __name__ == "__main__":
    main(*sys.argv[1:])
