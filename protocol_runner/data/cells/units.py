"""Units of measurement, as they are written beside results."""

import re

_SYMBOL = (
    r"(?:[fpnµμumcdkMG]?(?:g|[lL]|m|s|mol|M|Pa|V|A|S|N|W|J|Hz|AU|bar|Bq|Da|Osm|Eq|Ω|ohm|in)"
    r"|pp[mbt]v?|°[CF]?|K|℃|%|‰|h|hrs?|min|sec|d|y|w|v|pH|IU|EU|U|CFU|cfu|NTU|rpm|psi|cP|kp|lb|LC"
    r"|counts?|cycles|hours|days|years|units?|percent|area|tablet|label|claim|of|per|dissolved)[-⁻]?[23²³¹]?"
)
_KNOWN = re.compile(rf"(?:(?>{_SYMBOL}(?![A-Za-z]))[ /*·.()]*)+")


def is_known_unit(text: str) -> bool:
    bare = text.strip("()[] ")[:60]
    # N/A and n.d. would be newtons per ampere and nanodays.
    return bool(_KNOWN.fullmatch(bare)) and not re.fullmatch(r"n\W?[ad]\W?", bare, re.IGNORECASE)
