"""The headers that other planning tools write, and what each may stand for here."""

from dataclasses import dataclass

from workitems.text import name_key


@dataclass(frozen=True, slots=True)
class Meaning:
    """Some usual `headers`, and the names to look for in the app as their `targets`. Likeliest first."""

    targets: tuple[str, ...]
    headers: tuple[str, ...]


def _meaning(targets: str, headers: str) -> Meaning:
    return Meaning(tuple(targets.split(", ")), tuple(headers.split(", ")))


NAME = _meaning(
    "Name",
    "Name, Task Name, Activity Name, Item Name, Task Title, Primary Column, Title, Summary, Subject, Task, "
    "Activity, Item, Work Item, Vorgangsname, Aufgabenname, Nom de la tâche, Nombre de tarea",
)
KEY = _meaning(
    "Key", "Issue id, Issue key, Task ID, Activity ID, Work Item ID, Item ID, Unique ID, Row ID, #, No, No."
)
PARENT = _meaning(
    "Parent", "Parent, Parent id, Parent key, Parent task, Parent issue, Parent item, Reports to"
)
WBS = _meaning("WBS", "WBS, Outline Number, WBS Code, WBS ID, WBS Number, PSP-Code")
LEVEL = _meaning("Outline Level", "Outline Level, Indent Level, WBS Level, Gliederungsebene, Level, Depth")
PEOPLE = _meaning("Assignee, Owner", "Owner, Assigned To, Assignee, Assignees, Person, People, Responsible")
MEANINGS = (
    NAME,
    KEY,
    PARENT,
    WBS,
    LEVEL,
    PEOPLE,
    _meaning(
        "Resource, Resources, Assignee, Owner", "Resource Names, Resource Name, Resources, Ressourcennamen"
    ),
    _meaning("Watcher, Viewer", "Watchers, Watcher, Followers"),
    _meaning("Start, Start date", "Start, Start Date, Planned Start"),
    _meaning(
        "Finish, Finish date, End, End date, Due, Due date",
        "Finish, Finish Date, End Date, Due Date, Planned Finish, End, Due",
    ),
    _meaning("Notes, Description", "Notes, Description"),
)
BY_KEY = {name_key(header): meaning for meaning in MEANINGS for header in meaning.headers}
PHRASES = {name_key(header) for meaning in MEANINGS for header in meaning.headers if " " in header}
SUBITEMS = {"subitems", "sub-items", "subtasks", "unterelemente", "sous-éléments", "subelementos", "subitens"}


def meaning_of(header: str) -> Meaning | None:
    return BY_KEY.get(key_of(header))


def key_of(header: str) -> str:
    # Primavera marks the columns that it will not read back.
    return name_key(header).removeprefix("(*)")


def is_surely_a_header(text: str) -> bool:
    """True for a phrase such as “Task Name”. A single word, such as “Summary”, could name an item."""
    return key_of(text) in PHRASES


def heads_subitems(cells: tuple[str, ...]) -> bool:
    """Whether this is the row of headers that a board puts above the subitems of one item."""
    filled = [cell for cell in cells[:4] if cell]
    return len(filled) > 1 and filled[0].casefold() in SUBITEMS and meaning_of(filled[1]) is NAME
