"""The people, groups, items and roles that every run of the machine starts from."""

from tests.reference.group_model import GroupModel
from tests.reference.model import ADMIN, EDIT, FOR_GOOD, VIEW, Group, Item, Person, Role

TYPES = ("Program", "Workstream", "Project", "Milestone")
OFF, ON = dict.fromkeys(TYPES, False), dict.fromkeys(TYPES, True)
ANA, BEN, CAT, DAN, EVE, FAY, GUS, ROOT = (
    f"{name}@example.com" for name in ("ana", "ben", "cat", "dan", "eve", "fay", "gus", "root")
)
OPEN_RESOURCES = ["Architect", "Tester"]
GROUPS = CREW, BOARD = ["@Crew", "@Board"]
ADDRESSES = [ANA, BEN, CAT, DAN, EVE, FAY, GUS, ROOT, "new@example.com"]
PARTICIPANTS = [*ADDRESSES, *OPEN_RESOURCES, *GROUPS]


def world():
    """Fay starts with no role of her own. Eve can manage the Board, and Ben lacks its restricted role."""
    return GroupModel(
        roles={
            "Owner": Role(ADMIN, OFF),
            "Sponsor": Role(ADMIN, OFF),
            "Admin": Role(ADMIN, OFF),
            "Collaborator": Role(EDIT, ON),
            "Viewer": Role(VIEW, OFF),
            "Director": Role(ADMIN, {"Program": False, "Workstream": False}),
            "Lead": Role(EDIT, {"Workstream": True, "Project": False}),
            "Auditor": Role(VIEW, ON),
            "Finance": Role(EDIT, OFF, restricted=True),
        },
        items={
            "Apollo": Item("Program"),
            "Technology": Item("Workstream", "Apollo"),
            "Billing": Item("Project", "Technology"),
            "Go-live": Item("Milestone", "Billing"),
            "People": Item("Workstream", "Apollo"),
            "Gemini": Item("Program"),
        },
        people={
            **{email: Person() for email in (ANA, CAT, DAN, EVE, FAY)},
            BEN: Person(app_admin=True),
            GUS: Person(guest=True),
            ROOT: Person(enterprise_admin=True),
        },
        assignments={
            ("Apollo", "Owner", ANA): FOR_GOOD,
            ("Gemini", "Owner", BEN): FOR_GOOD,
            ("Apollo", "Collaborator", BEN): FOR_GOOD,
            ("Billing", "Sponsor", BEN): 5,
            ("Technology", "Lead", CAT): 7,
            ("Technology", "Finance", CAT): 4,
            ("Billing", "Lead", DAN): FOR_GOOD,
            ("Go-live", "Finance", DAN): FOR_GOOD,
            ("People", "Director", DAN): 3,
            ("Apollo", "Auditor", EVE): FOR_GOOD,
            ("Technology", "Owner", GUS): FOR_GOOD,
            ("Technology", "Sponsor", "Architect"): FOR_GOOD,
            ("Billing", "Collaborator", "Architect"): 4,
            ("Go-live", "Owner", "Architect"): 1,
            ("People", "Viewer", "Tester"): FOR_GOOD,
            ("Gemini", "Collaborator", "Tester"): FOR_GOOD,
            ("Billing", "Collaborator", CREW): 2,
            ("Go-live", "Viewer", CREW): 6,
            ("Gemini", "Sponsor", BOARD): FOR_GOOD,
            ("Go-live", "Finance", BOARD): FOR_GOOD,
            ("Go-live", "Collaborator", BOARD): FOR_GOOD,
        },
        groups={CREW: Group({FAY, GUS}, {ANA, CAT}), BOARD: Group({EVE, FAY}, {BEN, EVE})},
    )
