"""The day of the week that planning tools write beside a date, as in `Mo 11.01.27`."""

import re
from functools import lru_cache

# From Monday on, in the languages of the months, then Russian, Vietnamese, Japanese and Chinese.
NAMES = (
    "monday montag lundi lunes lunedi segunda-feira maandag пн t2 月曜日 周一 星期一",
    "tuesday dienstag mardi martes martedi terca-feira dinsdag вт t3 火曜日 周二 星期二",
    "wednesday mittwoch mercredi miercoles mercoledi quarta-feira woensdag ср t4 水曜日 周三 星期三",
    "thursday donnerstag jeudi jueves giovedi quinta-feira donderdag чт t5 木曜日 周四 星期四",
    "friday freitag vendredi viernes venerdi sexta-feira vrijdag пт t6 金曜日 周五 星期五",
    "saturday samstag sonnabend samedi sabado sabato zaterdag сб t7 土曜日 周六 星期六",
    "sunday sonntag dimanche domingo domenica zondag вс cn 日曜日 周日 星期日",
)
WORD = r"(?P<word>t[2-7]|[^\W\d]+(?:-feira)?)\.?"
BEFORE = re.compile(rf"{WORD},? (?:den |the )?(?P<date>.+)")
AFTER = re.compile(rf"(?P<date>.*[0-9][.日]?),? ?\(?{WORD}\)?")


def split(text: str) -> tuple[str, frozenset[int]]:
    """Folded text without its weekday, and the days that this can be, from 0 for Monday.

    `Di` is Tuesday in German and Sunday in French.
    """
    for pattern in (BEFORE, AFTER):
        if (parts := pattern.fullmatch(text)) and (days := _days(parts["word"])):
            return parts["date"], days
    return text, frozenset()


@lru_cache(maxsize=256)
def _days(word: str) -> frozenset[int]:
    if len(word) < 2 and word not in "月火水木金土日":
        return frozenset()
    return frozenset(day for day, names in enumerate(NAMES) if f" {word}" in f" {names}")
