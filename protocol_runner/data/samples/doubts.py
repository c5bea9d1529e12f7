"""Refuses samples that hold a doubtful row or run on into another table, all in one refusal."""

import json
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from protocol_runner.data.cells.labels import Labels, combinations
from protocol_runner.data.tables.table import Segment, Table
from protocol_runner.errors import InputError, Problem
from protocol_runner.numerics.arrays import Flags, Integers
from protocol_runner.text import counted, name_key, quoted

_MOST_PROBLEMS = 200
_MOST_ROWS_OF_A_KIND = 5
_PLAIN_YAML = re.compile(r"[^\W_](?:[\w.%/+-]| (?=\S))*")


@dataclass(frozen=True)
class Question:
    """Something that the protocol must settle, by `label` in `keep_rows` or `skip_rows` if there is one."""

    table: Table
    problem: Problem
    label: str
    about_a_block: bool = False


class Doubtful(InputError):
    def __init__(self, questions: Iterable[Question]) -> None:
        self.questions = list(dict.fromkeys(questions))
        super().__init__(_problems(self.questions))


def about_rows(table: Table, column: str, chosen: Flags) -> Iterator[Question]:
    for doubted in (doubted for doubted in table.doubts if name_key(column) in doubted.columns):
        doubt, indices = doubted.doubt, doubted.indices[chosen[doubted.indices]]
        for index in indices[:_MOST_ROWS_OF_A_KIND].tolist():
            if doubt.label:
                subject = table.content(index) if doubt.label == table.row_place(index) else doubt.label
                problem = table.problem(index, None, f"{quoted(subject)} may be no result: {doubt.why}")
            elif doubt.beside is None:
                problem = table.problem(index, column, doubt.why)
            else:
                cell = table.origin(index).cell(int(table.rows[index]), doubt.beside)
                problem = table.problem(index, column, f"the cell {cell} beside {{}} {doubt.why}")
            yield Question(table, problem, doubt.label)
        if (more := len(indices) - _MOST_ROWS_OF_A_KIND) > 0:
            yield Question(
                table, Problem(table.file, None, None, f"and {counted(more, 'more row')} like these"), ""
            )


def about_blocks(
    table: Table, indices: Integers, by: list[Labels], factors: list[Labels]
) -> Iterator[Question]:
    """`by` splits these rows into samples. Blocks that differ in one of the `factors` are groups of one."""
    if not any(segment.block.table for segment in table.segments) or not len(indices):
        return
    segments = table.segment[indices]
    tables = np.array([segment.block.table for segment in table.segments])[segments]
    if any(_keeps_apart(labels.codes[indices], tables) for labels in factors):
        return
    samples = combinations([labels.take(indices) for labels in by]) if by else np.zeros_like(indices)
    firsts = np.unique(samples, return_index=True)[1][samples]
    strays = np.flatnonzero(tables != tables[firsts])
    for at in strays[np.unique(segments[strays], return_index=True)[1]].tolist():
        yield _about_a_block(
            table, table.segments[segments[at]], table.segments[segments[firsts[at]]], indices[at]
        )


def _keeps_apart(labels: Integers, tables: Integers) -> bool:
    return len(np.unique(labels * (tables.max() + 1) + tables)) == len(np.unique(labels))


def _about_a_block(table: Table, segment: Segment, earlier: Segment, first: int) -> Question:
    block, origin = segment.block, segment.origin
    title = block.title if block.title != earlier.block.title else ""
    if block.names != earlier.block.names:
        what = f"another header, {quoted(' | '.join(filter(None, block.names)))}"
        what += f", under {quoted(title)}" if title else ""
    else:
        what = quoted(title) if title else "a note, or the header again,"
    starts = quoted(table.content(first))
    message = f"{what} begins another table, from {starts} on, and a sample would hold results of both"
    label = title if 0 < len(title) <= 80 else origin.place(block.begins)
    return Question(table, origin.problem(block.begins, None, message), label, about_a_block=True)


def _problems(questions: list[Question]) -> Iterator[Problem]:
    for table in dict.fromkeys(question.table for question in questions):
        own = [question for question in questions if question.table is table][:_MOST_PROBLEMS]
        yield from (question.problem for question in own)
        where = f"under the table {quoted(table.source.name)} (after approval, in the execution file)"
        if rows := _as_yaml(q.label for q in own if not q.about_a_block):
            yield table.source.place.problem(
                f"say what each row is, {where}: `keep_rows: {rows}` for results, "
                f"`skip_rows: {rows}` for the rest"
            )
        if blocks := _as_yaml(q.label for q in own if q.about_a_block):
            yield table.source.place.problem(
                f"say what each table is, {where}: `keep_rows: {blocks}` pools it with the one above, and "
                f"`skip_rows: {blocks}` leaves it out; or else choose one with `range`"
            )


def _as_yaml(labels: Iterable[str]) -> str:
    items = [
        label if _PLAIN_YAML.fullmatch(label) else json.dumps(label, ensure_ascii=False)
        for label in dict.fromkeys(filter(None, labels))
    ]
    return f"[{', '.join(items)}]" if items else ""
