"""Recognises and compares units of measurement, as they are written beside results."""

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
_KNOWN = re.compile(rf"(?:(?>{_SYMBOL}(?![A-Za-z]))[ *·×.()]*|(?<=.)/ ?\d* ?[^\W\d]++(?:\^?[23])?[ .()]*)+")
_WITH_A_UNIT = re.compile(r"(.{0,40}?\d[.,]?)[ \xa0\u202f]*((?:[^\W\d_]|[°℃‰]|% ?[^\W\d_]|%? ?\(w).{0,24})")
# Each of these would make the number mean something else: a flag, a bound, a factor or a date.
_NO_UNIT = re.compile(
    r"(?:n\W?[adt]|b?lo[dq]|blq|oos|oot|est|approx|ca|max|min\w+|or|to|and|not|below|above|less|[ekxEX]"
    r"|mio|million|thousand|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|[AP]M)(?![^\W\d_])|.*[<>≤≥±;,?!]|.*\*$",
    re.IGNORECASE,
)
_NAME_WITH_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]{1,40}(?:\([^()]{1,9}\))?)[)\]]")
_NAME_WITH_A_COMMA = re.compile(r"(.+?)\s*, \s*(?!min$|in$)(g|\S{2,20})")
_CAPITAL = re.compile("[A-Z]")
_MAY_BE_A_LABEL = re.compile(r"[A-Zdvwy]|min|in|of|per|area|label|claim|tablet|units?")
_SYMBOLS = {
    word: symbol
    for symbol, words in {
        "s": ("sec", "second", "seconds"),
        "min": ("mins", "minute", "minutes"),
        "h": ("hr", "hrs", "hour", "hours"),
        "d": ("day", "days"),
        "wk": ("week", "weeks"),
        "mo": ("month", "months"),
        "y": ("yr", "year", "years"),
        "CFU": ("cfu", "kbe"),
        "LC": ("of label claim", "label claim"),
    }.items()
    for word in words
}
_UNIT_WORD = re.compile(rf"\b(?:{'|'.join(_SYMBOLS)})\b", re.IGNORECASE | re.ASCII)
_PREFIXES = {"k": 3, "": 0, "d": -1, "m": -3, "u": -6, "n": -9, "p": -12}
_CONCENTRATION = re.compile(r"([kmunp]?)(g|moL)/([kdmu]?)(g|L)")
_PARTS_PER = {"ppm": -6, "ppb": -9}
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
    """Returns whether a text is made of known units, as mg/mL is."""
    bare = text.strip("()[] ")[:60]
    # N/A and n.d. would be newtons per ampere and nanodays.
    return bool(_KNOWN.fullmatch(bare)) and not re.fullmatch(r"n\W?[ad]\W?|.*\*", bare, re.IGNORECASE)


def split_unit(text: str) -> tuple[str, str]:
    """Returns the number and the unit of a text like 50.12 mg.

    Any other text comes back whole, with no unit.
    """
    if not (found := _WITH_A_UNIT.fullmatch(text)):
        return text, ""
    unit = found[2]
    is_a_footnote = unicodedata.category(unit[0]) == "Lm"
    is_a_word = not (_NO_UNIT.match(unit) or is_a_footnote or re.search(r"(?<![^\W\d]|[-^/])\d", unit))
    return (found[1], unit) if is_known_unit(unit) or is_a_word else (text, "")


def unit_in_name(name: str, other_names: Iterable[str] = ()) -> str:
    """Returns the unit in a name like Found (mg), TOC [ppb C] or "Residue, mg", or else an empty text.

    Some units are also labels. They count as labels where another name shows it, as in Result (A) beside
    Result (B), or Temperature (min) beside Temperature (max).
    """
    stem, suffix = _split_name(name)
    first_word = suffix.partition(" ")[0]
    if not is_known_unit(suffix):
        # In mg KOH/g, the first word is only a part of the unit.
        is_the_unit = "/" not in suffix.removeprefix(first_word) and not _MAY_BE_A_LABEL.fullmatch(first_word)
        return first_word if is_the_unit and is_known_unit(first_word) else ""
    if _MAY_BE_A_LABEL.fullmatch(suffix):
        others = [other for own, other in map(_split_name, other_names) if own == stem and other != suffix]
        if any(other and (not is_known_unit(other) or _CAPITAL.fullmatch(other)) for other in others):
            return ""
    return suffix


def _split_name(name: str) -> tuple[str, str]:
    found = _NAME_WITH_BRACKETS.fullmatch(name.strip()) or _NAME_WITH_A_COMMA.fullmatch(name.strip())
    return (found[1].casefold(), found[2].strip()) if found else (name, "")


def canonical_unit(unit: str) -> str:
    """Returns a text that is equal for two ways to type one unit. Letter case counts, as in mM and mm."""
    key = _UNIT_WORD.sub(lambda word: _SYMBOLS[word[0].lower()], unicodedata.normalize("NFKC", unit))
    key = re.sub(r"[\s()[\]^]", "", key)
    return key.replace("μ", "u").replace("mcg", "ug").replace("l", "L").replace("·", "*").replace("−", "-")


def is_same_unit(one: str, other: str) -> bool:
    """Returns whether two units agree. A bare % leaves open what it is of, and mg what it is in."""
    shorter, longer = sorted(map(canonical_unit, (one, other)), key=len)
    amount, _, thing = longer.rpartition("/")
    is_per_thing = amount == shorter and thing.casefold() in _THINGS
    if shorter == longer or is_per_thing or (shorter == "%" and "%" in longer):
        return True
    return not _concentrations(shorter).isdisjoint(_concentrations(longer))


def is_a_temperature(unit: str) -> bool:
    """Returns whether adding a number can convert it, as it does from K to °C."""
    return canonical_unit(unit) in ("K", "°C", "°F", "°")


def _concentrations(unit: str) -> set[tuple[str, str, int]]:
    """Returns what a concentration is of, what it is in, and its power of ten: µg/mL and mg/L are one."""
    if power := _PARTS_PER.get(unit):
        # In water, a part per million is a milligram in a litre.
        return {("g", "g", power), ("g", "L", power + 3)}
    if not (found := _CONCENTRATION.fullmatch(unit)):
        return set()
    return {(found[2], found[4], _PREFIXES[found[1]] - _PREFIXES[found[3]])}
