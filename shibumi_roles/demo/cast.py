"""The sample people. All are invented, and each is known here by the first part of their address."""

from dataclasses import dataclass

from participants import mentions
from participants.actors import Actor
from participants.mentions import Mention
from participants.models import User, Via

NAMES = {
    "amara": "Amara Okafor",
    "tomas": "Tomás Herrera",
    "ingrid": "Ingrid Sørensen",
    "priya": "Priya Raman",
    "gareth": "Gareth Pryce",
    "mei": "Mei-Ling Zhou",
    "ruth": "Ruth Adeyemi",
    "henrik": "Henrik Åberg",
    "zoe": "Zoë Lambert",
    "kwame": "Kwame Mensah",
    "lucia": "Lucía Fernández",
    "daniel": "Daniel Weiss",
    "yuki": "Yuki Tanaka",
    "farah": "Farah Haddad",
    "lukasz": "Łukasz Wójcik",
    "siobhan": "Siobhán O'Connell",
    "joao": "João Pereira",
    "anh": "Nguyễn Thị Anh",
    "emre": "Emre Yıldız",
    "chloe": "Chloé Dubois",
    "marcus": "Marcus Bell",
    "noor": "Noor van der Berg",
    "jiri": "Jiří Novák",
    "leilani": "Leilani Kahale",
    "oscar": "Oscar Lindqvist",
    "martin": "Martin Keller",
    "nadia": "Nadia Petrova",
    "felix": "Felix Brandt",
    "wei": "Wei Chen",
    "sunita": "Sunita Rao",
}
GUEST, APP_ADMIN, ENTERPRISE_ADMIN, AUDITOR = "gareth", "mei", "ruth", "nadia"


@dataclass(frozen=True, slots=True)
class Persona:
    """Someone whom the sign-in page offers."""

    handle: str
    title: str
    sees: str


PERSONAS = [
    Persona("amara", "Program owner", "Staffs all of Northstar, yet cannot see its Finance tab."),
    Persona("tomas", "Collaborator", "Works in the Supply Chain workstream and sees nothing above it."),
    Persona("ingrid", "Viewer", "Reads all of Northstar and can change nothing."),
    Persona(AUDITOR, "Group member", "Has no role of her own, and reads Northstar through Internal audit."),
    Persona("priya", "Finance Team", "Holds the restricted role that shows budgets and spending."),
    Persona(GUEST, "Guest", "A supplier on two projects, who sees no other people."),
    Persona(APP_ADMIN, "App admin", "Defines roles and templates, which opens no work item."),
    Persona(ENTERPRISE_ADMIN, "Enterprise admin", "Manages users and opens both programs."),
]


def email(handle: str) -> str:
    return f"{handle}@example.com"


def mention(who: str) -> Mention:
    """A handle, or an open resource in square brackets."""
    return mentions.parse_one(who if who.startswith("[") else email(who))


def acting(handle: str) -> Actor:
    return Actor(User.objects.get(email=email(handle)), Via.PAGE)
