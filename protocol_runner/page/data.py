"""Each table's file and its grid. What is chosen here goes into the execution file."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any
from urllib.parse import quote

from flask import request

from protocol_runner.data.cells.addresses import column_letters
from protocol_runner.errors import InputError, refusal
from protocol_runner.page import misfits
from protocol_runner.page.desk import Desk
from protocol_runner.page.execution_file import ExecutionFile
from protocol_runner.page.jobs import Ending
from protocol_runner.page.studies import heading
from protocol_runner.page.uploads import shelf_beside, uploads
from protocol_runner.protocol.model import as_tuple
from protocol_runner.text import listed
from protocol_runner.workflows.loading import load_protocol
from protocol_runner.workflows.marking import marked_tables

_ABOUT_ROWS, _ABOUT_THE_FILE = ("keep_rows", "skip_rows"), ("sheet", "decimal")


def tables(desk: Desk) -> str:
    path = desk.protocol(request.args["protocol"])
    protocol, file = load_protocol(path, desk.registry), ExecutionFile.beside(desk, path)
    try:
        execution = file.loaded(protocol)
    except InputError as error:
        return misfits.shown(desk, path, "data", error)
    marked, problems = marked_tables(protocol, execution, desk.registry)
    awaited = [each for each in protocol.formulas.given(execution.constants).of(None) if not each.formula]
    problems = [p for p in problems if not any(p == each.place.problem(p.message) for each in awaited)]
    return desk.rendered(
        "data",
        awaited=[each.name for each in awaited],
        **heading(desk, path),
        tables=marked,
        problems=problems,
        chosen=execution.sources,
        letters=column_letters,
    )


def change(desk: Desk) -> tuple[str, Callable[[], Ending]]:
    path, form, files = desk.protocol(request.args["protocol"]), request.form, uploads("file")
    table = form["table"]

    def work() -> Ending:
        protocol, file = load_protocol(path, desk.registry), ExecutionFile.beside(desk, path)
        file.loaded(protocol)
        keys, notes = file.keys(), list[str]()
        old = keys.setdefault("data", {}).get(table, {})
        old = old if isinstance(old, dict) else {"path": old}
        with shelf_beside(desk, path) as shelf:
            entry = _changed(old, form, [shelf.keep(upload, "data") for upload in files])
            planned = protocol.sources[table].path if table in protocol.sources else ()
            if entry.get("path") != old.get("path") and (old.get("path") or planned):
                # What was said of one file says nothing of another.
                entry, notes = _undecided(entry), list(_removed_exclusions(keys, table))
            keys["data"] = {name: own for name, own in (keys["data"] | {table: entry}).items() if own}
            notes += file.save(keys, protocol)
        return Ending(f"{desk.url('data', protocol=desk.name_of(path))}#table-{quote(table)}", notes)

    return str(path), work


def _changed(entry: dict[str, Any], form: Mapping[str, str], paths: list[str]) -> dict[str, Any]:
    if decisions := [key for key in _ABOUT_ROWS if key in form]:
        return entry | {key: [*as_tuple(entry.get(key) or ()), form[key]] for key in decisions}
    if choices := [key for key in _ABOUT_THE_FILE if key in form]:
        return entry | {key: form[key] for key in choices}
    if paths:
        return entry | {"path": paths if len(paths) > 1 else paths[0]}
    if "undo" not in form:
        raise refusal("", "choose a file first")
    return _undecided(entry) if form["undo"] == "decisions" else {}


def _undecided(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in (*_ABOUT_ROWS, *_ABOUT_THE_FILE)}


def _removed_exclusions(keys: dict[str, Any], table: str) -> Iterator[str]:
    """Takes them out of the keys, and says each in full."""
    for entry in [each for each in keys.get("exclusions") or () if each["data"] == table]:
        keys["exclusions"].remove(entry)
        rows = "; ".join(f"{column} {listed(as_tuple(labels))}" for column, labels in entry["where"].items())
        yield (
            f"The exclusion of {rows} ({entry['reason']}) was made for the earlier file, and is removed. "
            "If it holds for this one, enter it again under Execution."
        )
