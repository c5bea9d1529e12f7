"""Warnings about what went into a test's formulas."""

from collections.abc import Iterator

import numpy as np

from protocol_runner.data.cells.labels import combinations
from protocol_runner.data.formulas.demands import compared_labels
from protocol_runner.data.study import Study
from protocol_runner.formulas.tree import SUMMARIES, Node
from protocol_runner.methods.exhibits import Finding
from protocol_runner.protocol.model import Test
from protocol_runner.results.warnings.percentages import about_percentages
from protocol_runner.text import counted, listed, nearest, quoted


def about_formulas(test: Test, study: Study) -> list[Finding]:
    nodes = study.demands.behind(test.id)
    found = (
        *_about_missing_cells(test, study),
        *_about_labels(nodes, study),
        *about_percentages(test, study),
        *_about_repeats(test, study),
    )
    return list(dict.fromkeys(found))


def _about_missing_cells(test: Test, study: Study) -> Iterator[Finding]:
    for use in study.selected[test.id].uses:
        table, missing = study.tables[str(use.node.table)], use.missing & (use.reached | use.unlabelled)
        if table.only_results:
            # In a table of nothing but results, a shorter column has simply ended.
            inputs = (name for arg in use.node.args for name in study.demands.book.columns_on_the_row(arg))
            begun = np.flatnonzero(np.any([table.filled(name) for name in inputs], axis=0))
            missing[begun.max(initial=-1) + 1 :] = False
        if len(indices := np.flatnonzero(missing)):
            yield Finding(
                "missing_result",
                f"{use.node} leaves out {counted(len(indices), 'row')} with a missing cell: table "
                f"{use.node.table}, {table.row_names(indices)}.",
            )


def _about_labels(nodes: list[Node], study: Study) -> Iterator[Finding]:
    """A label may rightly be absent, as "Failed" is. One that is nearly there is mistyped."""
    for column, label in compared_labels(nodes):
        labels = study.tables[str(column.table)].labels(column.word)
        if not labels.among((label.word,)).any() and (meant := nearest(label.word, labels.present()[:1000])):
            yield Finding(
                "absent_label",
                f"A formula asks for {quoted(label.word)} in the column {column.word} of the table "
                f"{column.table}. No row has that, but some have {quoted(meant)}.",
            )


def _about_repeats(test: Test, study: Study) -> Iterator[Finding]:
    """A summary stands in every row of its group, where a test would take it for as many results."""
    book = study.demands.book
    for need in (need for need in study.needs[test.id] if len(need.samples) == 1 and not need.bounds):
        [(key, selection)] = need.samples.items()
        definition = selection.data and book.find(selection.data, str(selection.column))
        if not definition or selection.average_by:
            continue
        table, on_the_row = (
            study.tables[str(selection.data)],
            list(book.behind([book.trees[definition]], True)),
        )
        by = dict.fromkeys(own.word for node in on_the_row if node.op in SUMMARIES for own, _ in node.keys)
        if not by or table.inputs(definition.name):
            continue
        for used in (group.used[key] for group in study.selected[test.id].groups if len(group.used[key])):
            distinct = int(combinations([table.labels(name).take(used) for name in by]).max()) + 1
            if 1 < distinct < len(used):
                yield Finding(
                    "repeated_values",
                    f"The test {test.id} counts {len(used):,} results, but {definition.name} has only one "
                    f"value for each {listed(by)}, {distinct:,} in all. Give the sample `average_by`.",
                )
