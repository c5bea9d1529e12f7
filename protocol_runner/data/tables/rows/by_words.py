"""The rules that start from a summary's or a limit's word."""

from protocol_runner.data.tables.reading import Why
from protocol_runner.data.tables.rows.evidence import Evidence
from protocol_runner.data.tables.rows.summaries import EXTREMES
from protocol_runner.text import quoted


def skip_proved_summaries(seen: Evidence) -> None:
    for position in filter(seen.summaries.is_proved, seen.summaries.words):
        if seen.summaries.could_be_a_group(position):
            seen.doubt(position, "it looks like a summary, but `by` would make a group of it")
        else:
            seen.panel.skipped[seen.rows.row(position)] = Why.SUMMARY


def doubt_unproved_words(seen: Evidence) -> None:
    rows, summaries = seen.rows, seen.summaries
    for position, (word, column) in summaries.words.items():
        if seen.panel.worded[rows.row(position)]:
            _doubt_the_value_under(seen, position)
        elif seen.is_settled(position) or _is_a_group(seen, position):
            continue
        elif position in summaries.fitting:
            seen.doubt(position, "its figure is what its word says, but it could be a result too")
        elif (
            (word.plain and word.alone)
            or word.statistic == "limit"
            or (not rows.has_own_number(position) and _is_suspect(seen, position))
        ):
            what = "a limit" if word.statistic == "limit" else "a summary, but its figures do not fit"
            seen.panel.doubt([rows.row(position)], column.text(rows.row(position)), f"its label names {what}")


def _doubt_the_value_under(seen: Evidence, position: int) -> None:
    rows = seen.rows
    seen.panel.skipped[rows.row(position)] = Why.SUMMARY
    if position + 1 < len(rows) and not rows.has_own_number(position + 1):
        label = seen.label(position)
        seen.panel.doubt([rows.row(position + 1)], "", f"it stands under {quoted(label)}")


def _is_a_group(seen: Evidence, position: int) -> bool:
    """Like the parameter Median, once for each lot."""
    summaries, column = seen.summaries, seen.summaries.words[position][1]
    label = next((label for label in seen.panel.labels if label.column is column), None)
    if label is None or not summaries.could_be_a_group(position):
        return False
    alike = seen.rows.like(label, position)
    is_a_limit = summaries.words[position][0].statistic == "limit"
    return (
        len(alike) > 1 and not is_a_limit and not any(at in summaries.fitting for at in alike[:20].tolist())
    )


def _is_suspect(seen: Evidence, position: int) -> bool:
    """Min, Max, SD and their like are also names, and need one more sign."""
    words = seen.summaries.words
    word = words[position][0]
    if word.plain or not word.alone:
        return word.plain
    beside = [words[at][0].statistic for at in (position - 1, position + 1) if at in words]
    is_a_pair = word.statistic in EXTREMES and any(other in EXTREMES for other in beside)
    is_a_total = word.statistic == "sum" and position > 1
    return (is_a_pair and len(seen.rows) > 3) or is_a_total or seen.summaries.is_far(position)
