"""Ruled lines, and the rows of units under a header."""

import re

import numpy as np

from protocol_runner.data.cells.numbers import is_number
from protocol_runner.data.cells.units import UNIT_NAMES, is_known_unit
from protocol_runner.data.tables.reading import Why
from protocol_runner.data.tables.rows.view import Panel
from protocol_runner.data.tables.rows.words import is_wording
from protocol_runner.text import name_key

_RULED = re.compile(r"[-=_*+:~─━| ]{3,}")
# Alone among results, fewer dashes or any stars may stand for one of them.
_PLAINLY_RULED = re.compile(r"[-=_─━]{5,}")
_NO_UNIT = ("", "-", "–")
_MOST_HEADER_ROWS = 5


def skip_ruled_lines(panel: Panel) -> None:
    ruled = np.sum([c.by_shape(lambda text: bool(_RULED.fullmatch(text))) for c in panel.columns], axis=0)
    for row in panel.left((ruled > 0) & (ruled == panel.cells)).tolist():
        if ruled[row] > 1 or not panel.has_result[row] or _PLAINLY_RULED.fullmatch(panel.texts(row)[0]):
            panel.skipped[row] = Why.RULED


def skip_units(panel: Panel) -> None:
    """Also further rows of the header, such as the name of a detector over each column."""
    rows = panel.left(panel.cells > 0)
    for header in (-1, *panel.around.headers):
        start = np.searchsorted(rows, header)
        under = rows[start : start + _MOST_HEADER_ROWS + 1].tolist()
        for row in under[:_MOST_HEADER_ROWS]:
            if not (_has_units(panel, row) or _continues_the_header(panel, row, under[-1])):
                break
            panel.skipped[row] = Why.UNITS


def _has_units(panel: Panel, row: int) -> bool:
    texts = panel.texts(row)
    if any(is_number(text.strip("()[]")) for text in texts):
        return False
    if name_key(texts[0]).rstrip(":") in UNIT_NAMES:
        return True
    # N may be a newton, but among outcomes it is a no.
    if any(panel.holds_outcomes(column) and column.filled[row] for column in panel.results):
        return False
    labels = [text for column in panel.other_columns if (text := column.text(row)) not in _NO_UNIT]
    units = [text for column in panel.results if (text := column.text(row)) not in _NO_UNIT]
    if units and all(map(is_known_unit, units)):
        return True
    if not units and labels and panel.labels[0].form[row] and not _is_bracketed(labels[0]):
        return False
    return (
        (len(texts) > 1 or bool(labels or units))
        and not panel.around.aside[row]
        and all(is_known_unit(text) or _is_bracketed(text) for text in (*labels, *units))
    )


def _is_bracketed(text: str) -> bool:
    return text[0] in "([" and text[-1] in ")]" and is_wording(text) and "/" in text


def _continues_the_header(panel: Panel, row: int, later: int) -> bool:
    """Words over the results, in a row without the label that the results have."""
    lacks_its_label = any(not label.form[row] and label.form[later] for label in panel.labels[:1])
    return bool(lacks_its_label and panel.worded[row]) and all(map(is_wording, panel.texts(row)))
