"""Numbers as people write them."""

import re
import unicodedata

from workitems.text import one_line

MARKS = {".": "a decimal point", ",": "a decimal comma"}
# Not any three letters: "5 MIO" is not five.
CURRENCIES = (
    "AED ARS AUD BDT BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP GHS HKD HUF IDR ILS INR ISK JPY KES KRW "
    "KWD MAD MXN MYR NGN NOK NZD PEN PHP PKR PLN QAR RMB RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR "
    "Fr SFr Ft Kč kr lei Rp Rs zł"
)
SYMBOLS = "".join(c for c in map(chr, range(0x10000)) if unicodedata.category(c) == "Sc")
UNIT = rf"(?:(?:US|AU|CA|NZ|HK|MX|NT|[ACRS])\$|[{SYMBOLS}]|(?:{'|'.join(CURRENCIES.split())})\.?)"
AMOUNT = re.compile(
    rf"(?P<before>[-+( ]*)(?:{UNIT}|%)?(?P<between>[-+( ]*)"
    r"(?P<digits>[0-9.,](?:[0-9.,' ]*[0-9.,])?)(?P<exponent>e[-+]?[0-9]{1,2})?"
    rf"(?P<after>[-) ]*)(?:{UNIT}|%)?(?P<last>[-) ]*)",
    re.IGNORECASE,
)
SIGNS = {"": "", "+": "", "-": "-", "()": "-"}
PLAIN = str.maketrans("−–’‘ʼ", "--'''")
LONGEST = 150


def _digits(mark: str, separators: str) -> re.Pattern[str]:
    thousands = rf"[1-9][0-9]{{0,2}}([{separators}])[0-9]{{3}}(?:\2[0-9]{{3}})*"
    lakhs = r"[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}|" if mark == "." else ""
    return re.compile(rf"(?=.*[0-9])({thousands}|{lakhs}[0-9]*)(?:[{mark}](?P<fraction>[0-9]*))?")


DIGITS = {".": _digits(".", ",' "), ",": _digits(",", ".' ")}


def readings(cell: str) -> dict[str, str]:
    """The plain number that the cell is under each decimal mark that fits it."""
    text = one_line(cell).translate(PLAIN)
    # In 100.- and 100,-- the dash stands for no cents, not for a minus.
    text = re.sub(r"(?<=[0-9][.,])--?", "00", text)
    if len(text) > LONGEST or not (amount := AMOUNT.fullmatch(text)):
        return {}
    sign = SIGNS.get("".join(amount.group("before", "between", "after", "last")).replace(" ", ""))
    if sign is None:
        return {}
    # 50% is 0.5, as it is in a workbook, so that a sheet means the same in every format.
    exponent = (amount["exponent"] or "") + "e-2" * text.count("%")
    return {
        mark: f"{sign}{re.sub('[^0-9]', '', parts[1]) or 0}.{parts['fraction'] or 0}{exponent}"
        for mark, pattern in DIGITS.items()
        if (parts := pattern.fullmatch(amount["digits"]))
    }


def unmistakable(number: str) -> str:
    """A stored number, written so that it reads one way only: 1.234 becomes 1.2340."""
    return f"{number}0" if re.fullmatch(r"-?[1-9][0-9]{0,2}\.[0-9]{3}", number) else number
