"""The starter apps, and what to tell someone who is choosing between them."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files

import tomli_w

from workitems.errors import NotFound
from workitems.text import listed, quoted


@dataclass(frozen=True, slots=True)
class Starter:
    key: str
    name: str
    icon: str
    purpose: str
    features: tuple[str, ...]

    def app_file(self, name: str = "") -> str:
        """With `name`, it describes an app of that name, whose API name is made from it."""
        text = files(__package__).joinpath(f"{self.key}.toml").read_text(encoding="utf-8")
        if not name:
            return text
        return tomli_w.dumps(tomllib.loads(text) | {"name": name, "api_name": ""})


STARTERS = (
    Starter(
        "portfolio",
        "Portfolio",
        "layers",
        "Run programs of projects, and see which need help.",
        (
            "Workstreams, milestones and risks",
            "A dashboard for each program",
            "Budgets that only Finance sees",
        ),
    ),
    Starter(
        "capital-projects",
        "Capital projects",
        "hard-hat",
        "Take buildings and plant from business case to handover.",
        ("Four gates on every project", "Work packages for contractors", "Change requests and cost control"),
    ),
    Starter(
        "raci",
        "RACI",
        "grid-3x3",
        "Say who is Responsible, Accountable, Consulted and Informed.",
        ("Activities to any depth", "Ready for your matrix, from Excel", "Each letter gives real access"),
    ),
)


def starter_called(key: str) -> Starter:
    for starter in STARTERS:
        if starter.key == key.strip().lower():
            return starter
    keys = listed([starter.key for starter in STARTERS], "or")
    raise NotFound(f"There is no starter app {quoted(key)}. Use {keys}.")
