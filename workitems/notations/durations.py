"""Lengths of time as planning tools write them: `3 days?`, `8 hrs`, `1w 2d 4h` and `PT8H0M0S`."""

import re

from workitems.text import fold, one_line

# Working time, as MS Project, Smartsheet and Jira count it unless they are told otherwise.
MINUTES = {"minutes": 1, "hours": 60, "days": 480, "weeks": 2_400, "months": 9_600, "years": 115_200}
CALENDAR = "A day counts as 8 hours, a week as 5 days and a month as 20."
WORDS = {
    "minutes": "m min mins minute minutes minuten minuto minutos minuti мин phut 分 分钟",
    "hours": "h hr hrs hour hours std stunde stunden heure heures hora horas ora ore uur uren godz "
    "ч час часа часов gio 時間 小时 工时",
    "days": "d dy dys day days t tag tage j jr jrs jour jours dia dias g giorno giorni dag dagen dzien dni "
    "д дн день дня дней ngay 日 天 工作日 个工作日",
    "weeks": "w wk wks week weeks woche wochen sem sems semaine semaines semana semanas sett settimana "
    "settimane weken нед tuan 週 週間 周",
    "months": "mo mos mon mons month months monat monate mois mes meses mese mesi maand maanden мес thang",
    "years": "y yr yrs year years jahr jahre an ans ano anos anno anni jaar",
}
UNITS = {fold(word): unit for unit, words in WORDS.items() for word in words.split()}
# MS Project's elapsed time, which runs through weekends.
ELAPSED = {
    f"e{word}": UNITS[word]
    for word in ["min", "mins", "h", "hr", "hrs", "d", "day", "days", "w", "wk", "wks", "mo", "mon", "mons"]
}
# In a column of costs or amounts these are millions, tonnes and grams.
DOUBTFUL = {"m", "t", "g"}
PART = re.compile(r"(-?[0-9](?:[0-9.,' ]*[0-9])?|[.,][0-9]+) ?([^\W\d]+)\.?,? ?")
ISO = re.compile(r"p(?:([0-9.]+)d)?(?:t(?:([0-9.]+)h)?(?:([0-9.]+)m)?(?:0+s)?)?")
LONGEST = 60


def parts(cell: str) -> list[tuple[str, str]]:
    """Each amount as it is written, with its unit's word. Empty if the cell is no length of time."""
    if len(cell) > LONGEST or cell[-1:].isdigit():
        return []
    # The question mark and the tilde say that it is an estimate.
    text = fold(one_line(cell)).strip("?~ ")
    if iso := ISO.fullmatch(text):
        return [
            (amount, word) for amount, word in zip(iso.groups(), ("d", "h", "min"), strict=True) if amount
        ]
    found, at = [], 0
    while (part := PART.match(text, at)) and unit_of(part[2]):
        found.append((part[1], part[2]))
        at = part.end()
    return found if at == len(text) and (len(found) == 1 or "-" not in text) else []


def unit_of(word: str) -> str:
    return UNITS.get(word) or ELAPSED.get(word, "")


def unit_named_in(label: str) -> str:
    """Such as "hours" for `Effort (hrs)`."""
    words = re.findall(r"[^\W\d_]+", fold(label))
    return UNITS.get(words[-1], "") if words and words[-1] not in DOUBTFUL else ""
