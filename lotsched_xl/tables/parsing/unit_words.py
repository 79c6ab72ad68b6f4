"""The words that units are written in, and the splitting of text into them."""

import re
import unicodedata

from lotsched_xl.tables.parsing.text import tidy


def _spellings(table: dict[str, str]) -> dict[str, str]:
    """Map each standard word, its plural and its other spellings to the standard word."""
    return {
        spelling: word
        for word, others in table.items()
        for spelling in (word, f"{word}s", *others.split())
    }


TIMES = _spellings(
    {
        "second": "s sec secs",
        "minute": "min mins mn minuten",
        "hour": "h hr hrs stunde stunden heure heures hora horas",
        "day": "d dy tag tage jour jours día días dia dias",
        "week": "w wk wks woche wochen semaine semaines semana semanas",
        "month": "mo mos mon mth mths mnth monat monate mois mes meses",
        "quarter": "qtr qtrs",
        "year": "y yr yrs annum jahr jahre année año años",
    }
)
# The units that may count either working time or calendar time.
CLOCK_TIMES = ("second", "minute", "hour")
# Spans of no known length, which are refused.
VAGUE_TIMES = _spellings({"shift": "", "period": "", "season": "", "night": "", "weekday": ""})
# Words that mark the unit after them as working time, as in "machine hours".
WORKING = {"working", "work", "business", "operating", "production", "machine", "line", "running"}
# What a cost or a time may be "per" without that changing it, as in "$ per setup".
RUNS = _spellings(
    {"setup": "", "changeover": "change", "run": "", "batch": "batches", "lot": "", "order": ""}
    | {"cycle": ""}
)

ANY_GOODS = "unit"
# Goods that each hold an unknown number of units.
PACKS = _spellings(
    {"case": "cs", "pallet": "plt plts pal", "box": "boxes", "carton": "ctn ctns", "crate": ""}
    | {"tray": "", "pack": "pk", "dozen": "doz", "drum": "", "truck": "", "batch": "batches"}
)
# What each is a measure of, and its size in kilograms or litres.
MEASURES = {
    "gram": ("mass", 0.001),
    "kilogram": ("mass", 1.0),
    "tonne": ("mass", 1000.0),
    "lb": ("mass", 0.45359237),
    "millilitre": ("volume", 0.001),
    "litre": ("volume", 1.0),
    "hectolitre": ("volume", 100.0),
    "cubic metre": ("volume", 1000.0),
}
GOODS = PACKS | _spellings(
    {ANY_GOODS: "u un item items pc pcs piece pieces ea each part parts stk stück"}
    | {"gram": "g", "kilogram": "kg kgs kilo kilos", "tonne": "t mt", "lb": "", "ton": ""}
    | {"millilitre": "ml", "litre": "l ltr ltrs liter liters", "hectolitre": "hl", "gallon": "gal"}
    | {"cubic metre": "cbm", "square metre": "sqm", "metre": "meter meters", "ounce": "oz"}
    | dict.fromkeys(["bottle", "cup", "pot", "tub", "jar", "can", "bag", "roll", "keg"], "")
    | {"loaf": "loaves", "pouch": "pouches"}
)

_SIGNS = {"€": "eur euro euros", "£": "gbp", "¥": "jpy cny rmb yen", "₹": "inr rs", "$": "dollars"}
_CODES = "usd cad aud nzd sgd hkd mxn brl chf sek nok dkk pln czk huf ron zar aed sar krw rub"
CURRENCIES = {
    spelling: sign for sign, others in _SIGNS.items() for spelling in (sign, *others.split())
} | {code: code.upper() for code in _CODES.split()}
DOLLARS = {"USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN", "BRL"}
ANY_MONEY = {"currency", "money", "kr", "zł", "kč", "fr", "₩", "₽", "₺", "₪", "¤"}

MULTIPLES = {
    **dict.fromkeys(["k", "thousand", "thousands", "thou", "tsd", "000"], 1e3),
    **dict.fromkeys(["million", "millions", "mio", "mln", "mill", "mil"], 1e6),
    **dict.fromkeys(["cent", "cents", "ct", "¢", "pence"], 0.01),
    **dict.fromkeys(["hundred", "hundreds"], 100.0),
    **dict.fromkeys(["bp", "bps"], 1e-4),
    **dict.fromkeys(["ppm"], 1e-6),
    **dict.fromkeys(["lakh", "lakhs"], 1e5),
    **dict.fromkeys(["billion", "billions", "bn"], 1e9),
}

# Words that change nothing about how a figure is read.
_FILLERS = (
    "in of the a an x us avg average mean expected est estimated forecast planned standard std "
    "nominal net size qty quantity amount number no fraction share decimal optional required "
    "input current product made produced sold held lost loss stock output"
)
FILLERS = frozenset(_FILLERS.split())

_PERIODS = "hour|day|week|month|quarter|year"
# Patterns that are rewritten, in this order, before the text is split into words.
_PHRASES = [
    (re.compile(pattern), meaning)
    for pattern, meaning in {
        r"\bn/a\b": "na",
        r"\bfy ?\d{2,4}(?:/\d+)?\b|\b20\d\d/\d+\b|(?<=.{3})\(\d\)$": " ",  # a year or a footnote
        r"\b10\^3\b": " thousand ",
        r"\b10\^6\b": " million ",
        r"\br\$": " brl ",
        r"(?<!\bp)/ ?a\b(?! \w)": " per year ",
        r"\bp[./] ?a\b\.?|\bpa\b|\bannual(?:ly|i[sz]ed)?\b": " per year ; ",
        r"\bp[./] ?w\b\.?|\bpw\b": " per week ",
        r"\bp[./]h\b\.?": " per hour ",
        r"\bp[./]d\b\.?": " per day ",
        r"\bpcm\b": " per month ",
        r"\bdaily\b": " per day ; ",
        rf"\b({_PERIODS})ly\b": r" per \1 ; ",
        r"\bfortnight(?:ly|s)?\b": " 2 week ",
        r"\b[ucbp]ph\b": " per hour ",
        r"\b[ucb]pm\b": " per minute ",
        rf"\b(?:an?|each|every) ({_PERIODS}|minute|shift)\b": r" per \1 ",
        r"\b([a-z]+) ?\^? ?-1\b(?<=[dyhkrs]-1)|\b([a-z]+)\^-1\b": r" per \1\2 ",
        rf"per(?=(?:unit|{_PERIODS})(?:per|\b))": " per ",
        r"\bwork(?=days?\b|hours?\b)": "working ",
        r"\bper ?cent(?:age)?\b|\bpct\b": " % ",
        r"^(lot|batch)(?: size)?[ ,(]+(min|max)(?:imum)?\b\)?": r"\2 \1 ",
        r"\bc/o\b": "changeover",
        r"\bset[- ]up": "setup",
        r"\bm ?\^?3\b": " cbm ",
        r"\bm ?\^?2\b": " sqm ",
        r"\b1 ?/": "/",
        r"\b(\d*00)'?s\b": r" \1 ",
        r"\b\[?hh?\]?[:.]mm(?::ss)?\b": " hhmm ",
        r"\bmm?:ss\b": " mmss ",
        r"\b(?:pro|par|por|je)\b|/": " per ",
    }.items()
]
_WORD = re.compile(r"[^\W\d_]+|\d+(?:[.,' ]\d{3}(?!\d))*(?:[.,]\d+)?|[%‰$€£¥₹₩₽₺₪¤¢();#]")
_BRACKETS = str.maketrans("[]{}_", "()() ")


def words_of(text: str) -> list[str]:
    """Split into lower-case words, numbers, signs and brackets. "/wk" gives "per", "wk"."""
    text = re.sub(r"(?<=[^\W\d]{3})[¹²³⁴]", "", text).replace("10³", "10^3").replace("10⁶", "10^6")
    text = tidy(unicodedata.normalize("NFKC", text)).translate(_BRACKETS)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=\bk)(?=[A-Z]{3})", " ", text).casefold()
    for pattern, meaning in _PHRASES:
        text = pattern.sub(meaning, text)
    return _WORD.findall(text)
