"""What the rules about results know of a panel's rows, and how they record a doubt."""

from protocol_runner.data.tables.rows.odd_labels import Odd, odd_labels
from protocol_runner.data.tables.rows.result_rows import RowSequence
from protocol_runner.data.tables.rows.summaries import Summaries
from protocol_runner.text import quoted


class Evidence:
    """`odd` has the rows whose label has another form than those above, by their position in `rows`."""

    def __init__(self, rows: RowSequence) -> None:
        self.rows, self.panel = rows, rows.panel
        self.odd = odd_labels(rows)
        self.summaries = Summaries(rows, self.odd)

    def label(self, position: int) -> str:
        row = self.rows.row(position)
        if position in self.summaries.words:
            return self.summaries.words[position][1].text(row)
        if position in self.odd and (label := self.odd[position].label).form[row]:
            return label.text(row)
        labels = sorted(self.panel.labels, key=self.rows.grouping.__contains__)
        return next((label.text(row) for label in labels if label.form[row] and not label.measures), "")

    def doubt(self, position: int, why: str) -> None:
        self.panel.doubt([self.rows.row(position)], self.label(position), why)

    def is_settled(self, position: int) -> bool:
        return (row := self.rows.row(position)) in self.panel.skipped or row in self.panel.doubts

    def unlike(self, odd: Odd) -> str:
        like = odd.label.text(self.rows.row(self.rows.run_of(odd.label, odd.like).start))
        if not odd.label.form[self.rows.row(odd.position)]:
            return f"it lacks the label that the rows above it have, like {quoted(like)}"
        return (
            f"the labels above it are like {quoted(like)}" if like else "the rows above it have no such label"
        )
