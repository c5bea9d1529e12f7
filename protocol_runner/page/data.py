"""Each table's file and its grid. What is chosen here goes into the execution file."""

from collections.abc import Callable
from typing import Any

from flask import request

from protocol_runner.data.cells.addresses import column_letters
from protocol_runner.errors import refusal
from protocol_runner.page.desk import Desk
from protocol_runner.page.execution_file import ExecutionFile
from protocol_runner.page.jobs import Ending
from protocol_runner.page.studies import heading
from protocol_runner.page.uploads import shelf_beside, uploads
from protocol_runner.workflows.loading import load_protocol
from protocol_runner.workflows.marking import marked_tables

_DECISIONS = ("keep_rows", "skip_rows")


def tables(desk: Desk) -> str:
    path = desk.protocol(request.args["protocol"])
    protocol, file = load_protocol(path, desk.registry), ExecutionFile.beside(desk, path)
    execution = file.loaded(protocol)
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
        keys = file.keys()
        entry = keys.setdefault("data", {}).get(table, {})
        entry = entry if isinstance(entry, dict) else {"path": entry}
        # What was said of one file's rows says nothing of another's.
        undecided = {key: value for key, value in entry.items() if key not in _DECISIONS}
        with shelf_beside(desk, path) as shelf:
            if decisions := [key for key in _DECISIONS if key in form]:
                entry |= {key: [*_listed(entry.get(key)), form[key]] for key in decisions}
            elif files:
                paths = [shelf.keep(upload, "data") for upload in files]
                entry = undecided | {"path": paths if len(paths) > 1 else paths[0]}
            elif "undo" in form:
                entry = undecided if form["undo"] == "decisions" else {}
            else:
                raise refusal("", "choose a file first")
            keys["data"] = {name: own for name, own in (keys["data"] | {table: entry}).items() if own}
            return Ending(desk.url("data", protocol=desk.name_of(path)), file.save(keys, protocol))

    return str(path), work


def _listed(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value] if value else []
