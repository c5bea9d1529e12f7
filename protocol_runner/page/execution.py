"""The form for what was learnt during the work, and the run."""

import json
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import request

from protocol_runner.archive.folders import loose_path
from protocol_runner.archive.glance import glances
from protocol_runner.archive.store import Store
from protocol_runner.errors import InputError, Problem, collecting, refusal
from protocol_runner.files import sha256
from protocol_runner.page import misfits
from protocol_runner.page.desk import Desk
from protocol_runner.page.execution_file import ExecutionFile, key_path_of, written
from protocol_runner.page.execution_form import Filled
from protocol_runner.page.jobs import Ending, Said
from protocol_runner.page.studies import heading
from protocol_runner.page.uploads import shelf_beside, uploads
from protocol_runner.protocol.model import Protocol
from protocol_runner.report.provenance import APPROVAL_WORDS, approval_lines
from protocol_runner.text import listed, name_key, quoted
from protocol_runner.workflows import plan_and_run
from protocol_runner.workflows.approval import approval_of
from protocol_runner.workflows.loading import load_protocol

_CHANGED = "this has changed since it was shown; open the page again in another tab to see how"
_SEE_THE_DATA = (
    "The run was refused. Under Data you can see each table's rows, and say how they are to be read."
)


def form(desk: Desk) -> str:
    path = desk.protocol(request.args["protocol"])
    protocol, file = load_protocol(path, desk.registry), ExecutionFile.beside(desk, path)
    try:
        execution, keys = file.loaded(protocol), file.keys()
    except InputError as error:
        return misfits.shown(desk, path, "execution", error)
    store = desk.store_of(protocol.id)
    approval = approval_of(protocol, store, None)[0] if not desk.jobs.at_work_on(str(path)) else None
    given = {name_key(name): value for name, value in keys.get("constants", {}).items()}
    return desk.rendered(
        "execution",
        **heading(desk, path),
        protocol=protocol,
        execution=execution,
        file=file.path.name,
        stamp=_stamp_of(keys),
        notes=list(_notes(file, keys, store)),
        constants=[(name, given.get(name_key(name), "")) for name in _open_constants(protocol)],
        observed=[test for test in protocol.tests if test.is_observed],
        approval=approval and (approval.state, APPROVAL_WORDS[approval.state], approval_lines(approval)),
    )


def _notes(file: ExecutionFile, keys: dict[str, Any], store: Store) -> Iterator[str]:
    if other := file.unused_namesake:
        yield f"{other.name} lies beside this protocol, and is not used. To use it, name it {file.path.name}."
    for run in [each.folder for each in glances(store.path) if each.kind == "run"][-1:]:
        with suppress(InputError):
            used = ExecutionFile(run / loose_path("execution.yaml")).keys()
            if same := [key for key in _entered(keys) if keys[key] == used.get(key)]:
                yield f"Still as in {run.name}: the {listed(same)}. Check that they hold for the next run."


def _entered(keys: dict[str, Any]) -> dict[str, Any]:
    """What the form would replace."""
    return {key: value for key, value in keys.items() if key not in ("data", "format")}


def _open_constants(protocol: Protocol) -> list[str]:
    return [constant.name for constant in protocol.formulas.of(None) if not constant.formula]


def _stamp_of(keys: dict[str, Any]) -> str:
    return sha256(json.dumps(_entered(keys)).encode())


def save(desk: Desk) -> tuple[str, Callable[[], Ending]]:
    path, fields = desk.protocol(request.args["protocol"]), request.form.to_dict()
    files = {key: uploads(key) for key in request.files}
    here = desk.url("execution", protocol=desk.name_of(path))

    def work() -> Ending:
        protocol, file = load_protocol(path, desk.registry), ExecutionFile.beside(desk, path)
        if protocol.sha256 != fields.get("text"):
            raise refusal(path, _CHANGED)
        if _stamp_of(keys := file.keys()) != fields.get("stamp"):
            raise refusal(file.path, _CHANGED)
        content = b""
        try:
            with shelf_beside(desk, path) as shelf:
                filled = Filled(fields, files, shelf)
                content = written(keys := {"data": keys.get("data"), **filled.keys()})
                notes = file.save(keys, protocol)
        except InputError as error:
            return Ending(
                problems=[_about_the_form(problem, file.path, content, filled) for problem in error.problems]
            )
        if "run" not in fields:
            return Ending(
                here,
                [f"Saved as {file.path.name}." if file.if_present else "There is nothing to save.", *notes],
            )
        problems = list[Problem]()
        with collecting(problems):
            outcome = plan_and_run.run(
                protocol, desk.output_for(protocol.id, "Run"), desk.registry, file.if_present
            )
            return Ending(desk.url("record", record=desk.record_name(outcome.folder)), notes)
        notes += [_SEE_THE_DATA] * any(p.file not in (protocol.file, str(file.path)) for p in problems)
        return Ending(here, notes, [_about_the_run(problem, file.path, protocol) for problem in problems])

    return str(path), work


def _about_the_form(problem: Problem, file: Path, content: bytes, filled: Filled) -> Said:
    if problem.file == str(file):
        return Said(problem.message, filled.cause_of(key_path_of(problem, content)))
    # A formula of the protocol may be the first to object to what was typed for a constant.
    if named := [
        path for path in filled.causes if path[0] == "constants" and quoted(path[1]) in problem.message
    ]:
        return Said(problem.message, filled.cause_of(named[0]))
    # The form's own refusals name a row where others name a file.
    return Said(str(problem)) if content else Said(problem.message, problem.file)


def _about_the_run(problem: Problem, file: Path, protocol: Protocol) -> Said:
    """By now the form has been saved, so its rows are numbered as the file's."""
    if problem.file == str(file) and (path := key_path_of(problem, file.read_bytes()))[:1] == ["exclusions"]:
        return Said(problem.message, ".".join(path))
    for index, name in enumerate(_open_constants(protocol)):
        if (constant := protocol.formulas.find(None, name)) and problem == constant.place.problem(
            problem.message
        ):
            return Said(problem.message, f"constants.{index}")
    return Said(str(problem))
