"""The form of the People step: a row for each name, with whom it may stand for."""

import re
from dataclasses import dataclass, field

from django.http import QueryDict

from participants import mentions, people, suggestions
from participants.mentions import Form, Mention
from participants.models import User
from participants.people import Participant
from participants.picking import reading
from participants.picking.candidates import Candidates
from shibumi_roles.sheets import earlier
from shibumi_roles.sheets.models import ImportJob
from shibumi_roles.sheets.people.findings import FileName, file_names
from workitems.errors import Invalid

# A choice is one of these, or a participant as text.
NOBODY, SOMEONE_ELSE = "nobody", "other"
# Each search for a similar name is a query.
MOST_SEARCHES = 40
MOST_SIMILAR = 3


@dataclass(slots=True)
class NameRow:
    number: int
    found: FileName
    choice: str = ""
    is_from_earlier: bool = False
    addresses: list[str] = field(default_factory=list)
    options: list[tuple[str, str]] = field(default_factory=list)
    # What the picker holds.
    chosen: list[Participant] = field(default_factory=list)
    typed: str = ""
    error: str = ""

    @property
    def is_former_address(self) -> bool:
        return "@" in self.found.name

    @property
    def only_suggestion(self) -> str:
        """What accepting all the suggestions makes of this row."""
        suggested = self.found.suggested
        return suggested[0] if len(suggested) == 1 and not self.choice else ""


def rows_of(job: ImportJob) -> list[NameRow]:
    given = {name.casefold(): who for name, who in job.options.get("people", {}).items()}
    before, rows = earlier.people(job), []
    for number, found in enumerate(file_names(job)):
        key = found.name.casefold()
        who = given.get(key, before.get(key, found.default))
        row = NameRow(number, found, "" if who is None else who or NOBODY, key in before and key not in given)
        # An open resource's name is shown as this file spells it.
        row.choice = f"[{found.name}]" if row.choice.casefold() == f"[{key}]" else row.choice
        row.addresses = [*found.suggested, *([found.name] if row.is_former_address else [])]
        rows.append(row)
    return rows


def add_options(rows: list[NameRow]) -> None:
    for row in [row for row in rows if not row.addresses and row.found.default != ""][:MOST_SEARCHES]:
        words = re.findall(r"[^\W_]+", re.sub(r"\(.*\)", "", row.found.name))
        row.addresses = [who.email for who in suggestions.users_matching(" ".join(words))[:MOST_SIMILAR]]
    wanted = {text for row in rows for text in (*row.addresses, row.choice)}
    names = dict(User.objects.filter(email__among=wanted).values_list("email", "name"))
    for row in rows:
        row.options = [(address, _label(address, names)) for address in row.addresses]
        rest = [] if row.is_former_address else [(f"[{row.found.name}]", "Keep as an open resource")]
        rest += [(SOMEONE_ELSE, "Pick a user or group, or give an address…"), (NOBODY, "Leave out")]
        if row.choice and row.choice not in dict(row.options + rest):
            row.options.append((row.choice, _label(row.choice, names)))
        row.options += rest


def _label(who: str, names: dict[str, str]) -> str:
    if who in names:
        return f"{names[who]} ({who})" if names[who] else who
    if who.startswith("@"):
        return f"Group {mentions.parse_one(who).text}"
    return f"Invite {who}" if "@" in who else f"Open resource {who}"


def answers_in(job: ImportJob, rows: list[NameRow], form: QueryDict) -> dict[str, str]:
    """Whom each name stands for. A row that does not say gets its `error`, and keeps what was typed."""
    answers = {}
    for row in rows:
        row.choice = form.get(f"choice-{row.number}", "")
        # The address comes from the page, so it is the one that the user saw.
        choice = row.choice or (form.get(f"suggested-{row.number}", "") if "accept" in form else "")
        try:
            if not choice:
                raise Invalid("Choose who this is.")
            if choice == SOMEONE_ELSE:
                answers[row.found.name] = _written(_picked(job, row, form.getlist(f"who-{row.number}")))
            else:
                answers[row.found.name] = "" if choice == NOBODY else _written(mentions.parse_one(choice))
            row.choice = choice
        except Invalid as refusal:
            row.error = str(refusal)
    return answers


def _picked(job: ImportJob, row: NameRow, sent: list[str]) -> Mention:
    try:
        picked = reading.picked(Candidates(job.user, job.app_id), sent)
    except reading.Unclear as refusal:
        row.typed = refusal.rest
        raise
    row.chosen = people.as_typed(job.app_id, picked)
    if len(picked) != 1:
        raise Invalid("Pick one user or group, or enter one email address.")
    people.require_assignable(row.chosen[0])
    return picked[0]


def _written(who: Mention) -> str:
    if who.form is Form.GROUP:
        return mentions.group_written(who.text)
    if who.form is not Form.ADDRESS:
        return f"[{who.text}]"
    # Outside angle brackets, a leading apostrophe would be taken for a quotation mark.
    return f"{who.name} <{who.text}>".strip() if who.name or who.text.startswith("'") else who.text
