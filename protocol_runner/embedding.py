"""Defines what a rendered document holds for signing: its embedded files, and its signature boxes.

Stored documents have this form, so it never changes.
"""

import base64
import re
from collections.abc import Mapping
from typing import NamedTuple

from markupsafe import Markup

_LINK = '<li><a class="embedded" download="{0}" href="data:application/octet-stream;base64,{1}">{0}</a></li>'
_EMBEDDED = re.compile(
    rb'<a class="embedded" download="([A-Za-z0-9_][A-Za-z0-9._-]*)" '
    rb'href="data:application/octet-stream;base64,([A-Za-z0-9+/]*={0,2})">'
)


class SignatureBox(NamedTuple):
    """The place of a signature is a page, counted from 0, and a rectangle on it in PDF points."""

    page: int
    corners: tuple[float, float, float, float]


def links(files: Mapping[str, bytes]) -> Markup:
    """Returns the list items that embed these files in an HTML document."""
    return Markup("\n").join(
        Markup(_LINK).format(name, base64.b64encode(content).decode()) for name, content in files.items()
    )


def embedded_in(html: bytes) -> dict[str, bytes]:
    """Returns the files in an HTML document. Raises ValueError if a file is damaged or repeated."""
    found = _EMBEDDED.findall(html)
    files = {name.decode(): base64.b64decode(content, validate=True) for name, content in found}
    if len(files) != len(found):
        raise ValueError("two embedded files have the same name")
    return files
