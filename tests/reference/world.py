"""The people, groups, items and roles that every run of the machine starts from."""

from tests.reference.group_model import GroupModel
from tests.reference.model import ADMIN, EDIT, VIEW, Group, Item, Person, Role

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
            ("Apollo", "Owner", ANA),
            ("Gemini", "Owner", BEN),
            ("Apollo", "Collaborator", BEN),
            ("Billing", "Sponsor", BEN),
            ("Technology", "Lead", CAT),
            ("Technology", "Finance", CAT),
            ("Billing", "Lead", DAN),
            ("Go-live", "Finance", DAN),
            ("People", "Director", DAN),
            ("Apollo", "Auditor", EVE),
            ("Technology", "Owner", GUS),
            ("Technology", "Sponsor", "Architect"),
            ("Billing", "Collaborator", "Architect"),
            ("Go-live", "Owner", "Architect"),
            ("People", "Viewer", "Tester"),
            ("Gemini", "Collaborator", "Tester"),
            ("Billing", "Collaborator", CREW),
            ("Go-live", "Viewer", CREW),
            ("Gemini", "Sponsor", BOARD),
            ("Go-live", "Finance", BOARD),
            ("Go-live", "Collaborator", BOARD),
        },
        groups={CREW: Group({FAY, GUS}, {ANA, CAT}), BOARD: Group({EVE, FAY}, {BEN, EVE})},
    )
