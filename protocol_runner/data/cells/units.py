"""Units of measurement, as they are written beside results."""

import re
import unicodedata
from collections.abc import Iterable

# What a row or a column of units is called.
UNIT_NAMES = ("unit", "units", "uom", "einheit", "unité", "unidad")
_SYMBOL = (
    r"(?:[fpnµμumcdhkMG]?(?:g|[lL]|m|s|mol|M|Pa|V|A|S|N|W|J|Hz|AU|RIU|bar|Bq|Da|Osm|osm|Eq|Ω|ohm|in|kat)"
    r"|pp[mbt]v?|°[CF]?|K|℃|%|‰|h|hrs?|min|sec|d|y|w|v|pH|IU|EU|U|CFU|cfu|KBE|NTU|rpm|psi|cP|kp|lbf?|LC|RH|mcg"
    r"|k?cps|counts?|cycles|seconds|minutes|hours|days|months|years"
    r"|units?|percent|area|tablet|label|claim|of|per|dissolved)"
    r"(?:\^?[-⁻]?[23²³¹1])?"
)
# What a quantity is per may be any word, as in µg/swab or mg/5 mL.
_KNOWN = re.compile(rf"(?:(?>{_SYMBOL}(?![A-Za-z]))[ *·×.()]*|(?<=.)/ ?\d* ?[^\W\d]++[ .()]*)+")
_WITH_A_UNIT = re.compile(r"(.{0,40}?\d[.,]?)[ \xa0\u202f]*((?:[^\W\d_]|[°℃‰]|% ?[^\W\d_]|%? ?\(w).{0,24})")
# Each of these would make the number mean something else: a flag, a bound, a factor or a date.
_NO_UNIT = re.compile(
    r"(?:n\W?[adt]|b?lo[dq]|blq|oos|oot|est|approx|ca|max|min\w+|or|to|and|not|below|above|less|[ekxEX]"
    r"|mio|million|thousand|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|[AP]M)(?![^\W\d_])|.*[<>≤≥±;,?!]|.*\*$",
    re.IGNORECASE,
)
_NAME_WITH_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]{1,40}(?:\([^()]{1,9}\))?)[)\]]")
_TIME_UNITS = {
    word: symbol
    for symbol, words in {
        "s": ("sec", "second", "seconds"),
        "min": ("mins", "minute", "minutes"),
        "h": ("hr", "hrs", "hour", "hours"),
        "d": ("day", "days"),
        "wk": ("week", "weeks"),
        "mo": ("month", "months"),
        "y": ("yr", "year", "years"),
    }.items()
    for word in words
}
_TIME_WORD = re.compile(rf"\b(?:{'|'.join(_TIME_UNITS)})\b", re.IGNORECASE | re.ASCII)
# An amount in one of these is the amount itself.
_THINGS = (
    "tablet",
    "capsule",
    "vial",
    "unit",
    "dose",
    "swab",
    "coupon",
    "plate",
    "sample",
    "well",
    "container",
)


def is_known_unit(text: str) -> bool:
    bare = text.strip("()[] ")[:60]
    # N/A and n.d. would be newtons per ampere and nanodays.
    return bool(_KNOWN.fullmatch(bare)) and not re.fullmatch(r"n\W?[ad]\W?|.*\*", bare, re.IGNORECASE)


def split_unit(text: str) -> tuple[str, str]:
    """The number and the unit of a text like 50.12 mg. Any other text comes back whole, with no unit."""
    if not (found := _WITH_A_UNIT.fullmatch(text)):
        return text, ""
    unit = found[2]
    is_a_footnote = unicodedata.category(unit[0]) == "Lm"
    is_a_word = not (_NO_UNIT.match(unit) or is_a_footnote or re.search(r"(?<![^\W\d]|[-^/])\d", unit))
    return (found[1], unit) if is_known_unit(unit) or is_a_word else (text, "")


def unit_in_name(name: str, other_names: Iterable[str] = ()) -> str:
    """Returns the unit in a name like Found (mg), or an empty text.

    Where `other_names` show that the brackets hold a label, as in Result (A) beside Result (B), it has none.
    """
    found = _NAME_WITH_BRACKETS.fullmatch(name.strip())
    if not found or not is_known_unit(unit := found[2].strip()):
        return ""
    for other in filter(None, map(_NAME_WITH_BRACKETS.fullmatch, map(str.strip, other_names))):
        if other[1].casefold() == found[1].casefold() and not is_known_unit(other[2]):
            return ""
    return unit


def canonical_unit(unit: str) -> str:
    """Returns a text that is equal for two ways to type one unit. Letter case counts, as in mM and mm."""
    key = _TIME_WORD.sub(lambda word: _TIME_UNITS[word[0].lower()], unicodedata.normalize("NFKC", unit))
    key = re.sub(r"[\s()[\]^]", "", key)
    return key.replace("μ", "u").replace("mcg", "ug").replace("l", "L").replace("·", "*").replace("−", "-")


def is_same_unit(one: str, other: str) -> bool:
    """Returns whether two units agree. A bare % leaves open what it is of, and mg what it is in."""
    shorter, longer = sorted(map(canonical_unit, (one, other)), key=len)
    amount, _, thing = longer.rpartition("/")
    is_per_thing = amount == shorter and thing.casefold() in _THINGS
    return shorter == longer or is_per_thing or (shorter == "%" and "%" in longer)
