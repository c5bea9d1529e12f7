"""The few words that matter. None of them skips a row by itself, and no rule needs them to raise a doubt."""

import re
from dataclasses import dataclass

from protocol_runner.data.cells.results import looks_like_a_bound

# These name a statistic and hardly anything else.
_PLAIN = {
    "mean": r"average|avg|(?:grand |overall |arithmetic )?(?:mean|average)(?: value)?|x̄|x-?bar|mittelwert"
    r"|durchschnitt|moyenne|promedio|[śs]rednia|gemiddelde|平均值?|平均値",
    "median": "median",
    "spread": r"variance|(?:rel[a-z]*\.? ?)?(?:st[an]*d?[a-z]*\.? ?(?:dev|abw)[a-z]*)|% ?(?:rsd|cv)|rsd|cv ?%"
    r"|coefficient of variation|[ée]cart[- ]type|desviaci[oó]n[a-zá ]*|odchylenie[a-z ]*|标准偏差|標準偏差",
    "sum": r"(?:grand |sub-?)total",
}
# These can also be an analyst, a level, an analyte, a unit or a reference standard.
_AMBIGUOUS = {
    "mean": "ave|mw|media",
    "spread": r"s\.?d|std|sem?|cv|range",
    "minimum": "min(?:imum)?",
    "maximum": "max(?:imum)?",
    "sum": "totals?|sum|summe|gesamt|somme|suma|razem|合计|合計",
    "count": "count|n",
}
_LIMIT = (
    r"limits?|specs?|specifications?|[lu][sc]l|n[lm]t|acceptance|criteri(?:on|a)|grenzwert|% ?ci|confidence"
)
_TRIMMING = r"\.?(?: ?%| ?[(\[].{0,30}[)\]])? ?[:=]?"


def _any_of(words: dict[str, str]) -> str:
    return "|".join(f"(?P<{statistic}>{pattern})" for statistic, pattern in words.items())


_PLAIN_LABEL = re.compile(rf"(?:{_any_of(_PLAIN)}){_TRIMMING}", re.IGNORECASE)
_AMBIGUOUS_LABEL = re.compile(rf"(?:{_any_of(_AMBIGUOUS)}){_TRIMMING}", re.IGNORECASE)
_MENTION = re.compile(rf"(?<![a-z])(?:{_any_of({**_PLAIN, 'limit': _LIMIT})})(?![a-z])", re.IGNORECASE)
# As a spreadsheet's Subtotal command writes it: "Lot A Total".
_SUBTOTAL = re.compile(rf".{{1,80}} (?:{_any_of(_AMBIGUOUS)})", re.IGNORECASE)
_LETTER = re.compile(r"[^\W\d_]")
_WORD_FIRST = re.compile(r"[\W_]*[^\W\d_]")
_NO_RESULT = re.compile(
    r"[<>≤≥]|#\S|\W*(?:n\.?[/ ]?[dat]|b?lo[dq]|blq|tntc|nan|inf|not|below|above|less|a formula)\b",
    re.IGNORECASE,
)
_HEDGED = re.compile(r"[^\s:]{1,12} ?\d+[.,]\d+\S{0,5}")
_PAGE = re.compile(
    r"[\s,;|(\[]{0,9}(?:[-–] )?\b"
    r"(?:(?:page|seite)\W{0,3}\d+(?:\W{0,3}(?:of|von|/)\W{0,3}\d+)?|continued\b|cont\.)[)\]]?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Word:
    """`statistic` may also be "limit". With `alone`, the label has no other word."""

    statistic: str
    plain: bool
    alone: bool


def word_in(label: str) -> Word | None:
    if len(label) > 120 or not _LETTER.search(label):
        return None
    for match, plain, alone in (
        (_PLAIN_LABEL.fullmatch, True, True),
        (_AMBIGUOUS_LABEL.fullmatch, False, True),
        (_MENTION.search, True, False),
        (_SUBTOTAL.fullmatch, False, False),
    ):
        if found := match(label):
            return Word(str(found.lastgroup), plain, alone)
    return None


def is_wording(cell: str) -> bool:
    """Text that cannot be a result, as 94.1*, (94.1), ca. 94.1, <0.05 and ND can."""
    return bool(_WORD_FIRST.match(cell)) and not (_NO_RESULT.match(cell) or _HEDGED.fullmatch(cell))


def is_sentence(cell: str) -> bool:
    return is_wording(cell) and (len(cell.split()) >= 3 or cell.startswith("# "))


def has_paging(title: str) -> bool:
    return bool(_PAGE.search(title))


def without_paging(title: str) -> str:
    """What a title says apart from the page that it is on, for comparing. Its signs count."""
    return re.sub(r"[\s,;]+", "", _PAGE.sub("", title)).casefold()


def could_be_a_finding(text: str) -> bool:
    """Such as "Does not conform" or "Too numerous to count"."""
    is_adverse = re.search(r"\b(not|non|no|fail\w*|out of|reject\w*)\b", text, re.IGNORECASE)
    return looks_like_a_bound(text) or bool(is_adverse and len(text.split()) <= 5 and ":" not in text)
