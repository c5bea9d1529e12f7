"""The rules about rows, numbered as in docs/data.md.

Each skips what is proved to be no result, or doubts a row. Whatever is left is a result.
"""

from protocol_runner.data.tables.rows import by_figures, by_labels, by_words, units
from protocol_runner.data.tables.rows.evidence import Evidence
from protocol_runner.data.tables.rows.result_rows import RowSequence
from protocol_runner.data.tables.rows.text_rows import TextRows
from protocol_runner.data.tables.rows.view import Panel


def apply_rules(panel: Panel) -> None:
    units.skip_ruled_lines(panel)  # 1
    units.skip_units(panel)  # 1
    TextRows(panel).sort()  # 1, and whether a title begins a page (3) or another table (8)
    if panel.around.source.summary_rows == "none" or not len(rows := RowSequence(panel)):
        return
    seen = Evidence(rows)
    by_words.skip_proved_summaries(seen)  # 2
    by_labels.doubt_last_rows_of_another_form(seen)  # 4
    by_words.doubt_unproved_words(seen)  # 5
    by_labels.doubt_rows_beside_a_summary(seen)  # 6
    by_figures.doubt_figures_that_are_statistics(seen)  # 7
    by_labels.doubt_what_goes_with_a_doubtful_row(seen)  # 6
