"""The words with which laboratories label rows that hold no results."""

import re

_MEANS = (
    r"average|avg|ave|(?:grand |overall |arithmetic )?mean(?: value)?|x̄|x-?bar"
    r"|mittelwert|durchschnitt|moyenne|promedio|[śs]rednia|gemiddelde|平均值?|平均値"
)
_SPREADS = (
    r"variance|(?:rel[a-z]*\.? ?)?(?:st[an]*d?[a-z]*\.? ?(?:dev|abw)[a-z]*)|% ?(?:rsd|cv)|rsd|cv ?%"
    r"|coefficient of variation|[ée]cart[- ]type|desviaci[oó]n[a-zá ]*|odchylenie[a-z ]*|标准偏差|標準偏差"
)
_CERTAIN = rf"{_MEANS}|{_SPREADS}|median|(?:grand |sub)-?total|grand average"
_TOTALS = "totals?|sum|summe|gesamt|somme|suma|razem|合计|合計"
# These can also be an analyst, a level, an analyte, a unit or a reference standard.
_UNCERTAIN = (
    rf"(?P<min>min(?:imum)?)|(?P<max>max(?:imum)?)|(?P<total>{_TOTALS})"
    r"|s\.?d|std|sem?|cv|range|(?P<count>count|n)|mw|media"
)

LABEL = re.compile(
    rf"(?:(?P<certain>{_CERTAIN})|{_UNCERTAIN})\.?(?: ?%| ?[(\[].{{0,30}}[)\]])? ?[:=]?", re.IGNORECASE
)
MENTION = re.compile(rf"(?<![a-z])(?:{_CERTAIN})(?![a-z])", re.IGNORECASE)
# As a spreadsheet's Subtotal command writes it: "Lot A Average".
SUBTOTAL = re.compile(rf"(?P<group>.{{1,80}}) (?:{_CERTAIN}|{_TOTALS}|count|min|max)", re.IGNORECASE)
LIMIT = re.compile(
    r"(?<![a-z])(?:limits?|specs?|specifications?|[lu][sc]l|acceptance|criteri(?:on|a)|grenzwert|% ?ci"
    r"|confidence)(?![a-z])",
    re.IGNORECASE,
)
# These are ordinary levels, unless the other rows are numbered.
AIM = re.compile(r"(?:target|nominal|expected|theoretical|soll|difference|bias|page)(?![a-z])", re.IGNORECASE)
