"""Reads `constants` and each table's `calculate`."""

from collections.abc import Iterator, Mapping
from typing import Any

from protocol_runner.errors import InputError, Problem, collecting
from protocol_runner.formulas.book import Book
from protocol_runner.formulas.tree import Definition, Formula
from protocol_runner.protocol.document import Document
from protocol_runner.protocol.model import as_tuple
from protocol_runner.text import name_key, quoted, suggestion


def read_book(keys: Mapping[str, Any], document: Document) -> Book | None:
    """None if any definition is wrong."""
    definitions = [
        Definition(name, document.place("constants", name), formula)
        for name, formula in keys.get("constants", {}).items()
    ]
    for table, source in keys.get("data", {}).items():
        for name, entry in source.get("calculate", {}).items() if isinstance(source, dict) else ():
            own = {"formula": entry} if isinstance(entry, Formula) else entry
            place = document.place("data", table, "calculate", name)
            definitions.append(Definition(name, place, own["formula"], table, as_tuple(own.get("by", ()))))
    document.report(_calculated_ids(keys.get("data", {}), document))
    try:
        return Book(definitions, list(keys.get("data", ())))
    except InputError as error:
        document.report(error.problems)
        return None


def _calculated_ids(sources: Mapping[str, Any], document: Document) -> Iterator[Problem]:
    for table, source in sources.items():
        if not isinstance(source, dict):
            continue
        calculated = set(map(name_key, source.get("calculate", ())))
        for name in as_tuple(source.get("row_id", ())):
            if name_key(name) in calculated:
                yield document.place("data", table, "row_id").problem(
                    f"{quoted(name)} is calculated; identify a row by the file's own columns"
                )


def read_given_constants(written: Mapping[str, Any], book: Book, document: Document) -> dict[str, Definition]:
    awaited = [constant.name for constant in book.of(None) if not constant.formula]
    given, problems = {}, list[Problem]()
    for name, value in written.items():
        place, constant = document.place("constants", name), book.find(None, name)
        if constant is None:
            why = f"the protocol leaves no constant {quoted(name)} open; {suggestion(name, awaited)}"
        elif constant.formula:
            why = f"the protocol fixes {quoted(name)}, so only a new version can change it; remove it here"
        elif constant.name in given:
            why = f"{quoted(constant.name)} is given twice; keep one"
        elif value is None or not value.text or value.text.startswith("="):
            why = f"{quoted(name)} needs a plain value here; a calculation belongs in the protocol"
        else:
            given[constant.name] = Definition(constant.name, place, value)
            continue
        problems.append(place.problem(why))
    with collecting(problems):
        book.given(given)
    document.report(problems)
    return given
