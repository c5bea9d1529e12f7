"""Markdown as HTML. It has no HTML of its own, loads nothing and leads nowhere."""

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from markupsafe import Markup, escape

from protocol_runner.text import visible

if TYPE_CHECKING:
    from markdown_it import MarkdownIt


def markdown(text: str) -> Markup:
    return Markup(text and visible(_renderer().render(text)))


@cache
def _renderer() -> "MarkdownIt":
    # Imported late: most protocols have no Markdown.
    from markdown_it import MarkdownIt

    renderer = (
        MarkdownIt("commonmark", {"html": False}).enable("table").disable(["image", "autolink", "reference"])
    )
    renderer.inline.ruler.before("emphasis", "times", _times)
    renderer.add_render_rule("heading_open", lambda *_: "<h4>")
    renderer.add_render_rule("heading_close", lambda *_: "</h4>")
    renderer.add_render_rule("link_open", lambda *_: "")
    renderer.add_render_rule("link_close", _address)
    return renderer


def _times(state: Any, silent: bool) -> bool:
    """As emphasis, the signs of "2*5 mL, then 3*10 mL" would vanish and leave 25 and 310."""
    around = state.src[max(state.pos - 1, 0) : state.pos + 2]
    if not (state.src[state.pos] == "*" and re.fullmatch(r"[\w)]\*[\d(]|\d\*\w", around)):
        return False
    state.pending += "" if silent else "*"
    state.pos += 1
    return True


def _address(renderer: Any, tokens: list[Any], index: int, *_: Any) -> str:
    opening = next(token for token in reversed(tokens[:index]) if token.type == "link_open")
    return str(escape(f" ({opening.attrs['href']})"))
