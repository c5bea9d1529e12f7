"""Renders Markdown as HTML. The Markdown can hold no HTML of its own, load nothing and link nowhere."""

import re
from functools import cache
from typing import TYPE_CHECKING, Any

from markupsafe import Markup, escape

from protocol_runner.text import visible

if TYPE_CHECKING:
    from markdown_it import MarkdownIt

_ASTERISKS_IN_A_WORD = re.compile(r"(?:(?<=[^\W_])|(?<=[)\]%°]))\*+(?=[^\W_]|[(\[])")


def markdown(text: str) -> Markup:
    """Returns the text as HTML."""
    return Markup(text and visible(_renderer().render(text)))


@cache
def _renderer() -> "MarkdownIt":
    return new_parser()


def new_parser() -> "MarkdownIt":
    """Returns a parser with the rules by which the documents print Markdown."""
    # Imported late: most protocols have no Markdown.
    from markdown_it import MarkdownIt

    renderer = (
        MarkdownIt("commonmark", {"html": False}).enable("table").disable(["image", "autolink", "reference"])
    )
    # An address is only printed, so the µ of "[C](µg/mL)" must not become %C2%B5.
    renderer.normalizeLink = lambda url: url  # type: ignore[method-assign]
    renderer.inline.ruler.before("emphasis", "times", _times)
    renderer.add_render_rule("heading_open", lambda *_: "<h4>")
    renderer.add_render_rule("heading_close", lambda *_: "</h4>")
    renderer.add_render_rule("ordered_list_open", _numbered_list)
    renderer.add_render_rule("link_open", lambda *_: "")
    renderer.add_render_rule("link_close", _address)
    return renderer


def _times(state: Any, silent: bool) -> bool:
    """Keeps asterisks inside a word as text. As emphasis, those of "C*V*D/W" would vanish and leave CVD/W."""
    if not (asterisks := _ASTERISKS_IN_A_WORD.match(state.src, state.pos)):
        return False
    if not silent:
        state.pending += asterisks[0]
    state.pos = asterisks.end()
    return True


def _address(renderer: Any, tokens: list[Any], index: int, *_: Any) -> str:
    opening = next(token for token in reversed(tokens[:index]) if token.type == "link_open")
    return str(escape(f" ({opening.attrs['href']})"))


def _numbered_list(renderer: Any, tokens: list[Any], index: int, *_: Any) -> str:
    """Opens a list with its first number set in CSS too.

    The PDF takes no notice of `start`, and would count from 1 again after a table or a note.
    """
    start = int(tokens[index].attrs.get("start", 1))
    return "<ol>\n" if start == 1 else f'<ol start="{start}" style="counter-reset: list-item {start - 1}">\n'
