"""The list of studies, one protocol with its draft, and its records."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from flask import Response, request

from protocol_runner.archive.audit import Trail
from protocol_runner.archive.history import checked
from protocol_runner.archive.store import Store
from protocol_runner.errors import InputError, Problem, collecting, refusal
from protocol_runner.files import read_file, sha256
from protocol_runner.page.context import Desk
from protocol_runner.page.jobs import Ending
from protocol_runner.page.shared_views import history_rows, sandboxed
from protocol_runner.protocol import nodes
from protocol_runner.results.evaluation import plan_protocol
from protocol_runner.workflows.studies import overview, plan_and_run
from protocol_runner.workflows.studies.drafts import draft_of
from protocol_runner.workflows.studies.loading import load_protocol, notes_on
from protocol_runner.workflows.studies.markdown import markdown_warnings

_LINES_AROUND = 3


def listing(desk: Desk) -> str:
    return desk.rendered(
        "studies", studies=overview.studies(desk.folder, desk.archive), folder=desk.folder.resolve()
    )


def heading(desk: Desk, path: Path) -> dict[str, Any]:
    """What every view of a protocol shows above its own part."""
    at_work = desk.jobs.at_work_on(str(path))
    return {"study": overview.listed_study(path, desk.archive), "at_work": at_work and at_work.id}


def protocol(desk: Desk) -> str:
    path, problems, notes = desk.protocol(request.args["protocol"]), list[Problem](), list[str]()
    version, warnings = _stamp_of(path), list[str]()
    with collecting(problems):
        loaded = load_protocol(path, desk.registry)
        notes += notes_on(loaded, desk.registry)
        warnings += markdown_warnings(loaded)
    return desk.rendered(
        "protocol",
        **heading(desk, path),
        stamp=version,
        notes=notes,
        warnings=warnings,
        problems=problems,
        lines=_lines_with(problems, path),
    )


def _lines_with(problems: list[Problem], path: Path) -> list[tuple[int, str, list[Problem]]]:
    """The lines around each problem, with their numbers."""
    lines = list[str]()
    with suppress(InputError):
        lines = nodes.lines_of(nodes.decode(read_file(path, nodes.MAX_BYTES), str(path)))
    placed = [problem for problem in problems if problem.line and problem.file == str(path)]
    near = {(p.line or 0) + step for p in placed for step in range(-_LINES_AROUND, _LINES_AROUND + 1)}
    return [
        (number, line[:400], [problem for problem in placed if problem.line == number])
        for number, line in enumerate(lines, 1)
        if number in near
    ]


def _stamp_of(path: Path) -> str:
    return sha256(read_file(path, nodes.MAX_BYTES))


def stamp(desk: Desk) -> Response:
    return Response(_stamp_of(desk.protocol(request.args["protocol"])), mimetype="text/plain")


def draft(desk: Desk) -> Response:
    loaded = load_protocol(desk.protocol(request.args["protocol"]), desk.registry)
    return sandboxed(draft_of(plan_protocol(loaded, desk.registry)).html())


def plan(desk: Desk) -> tuple[str, Callable[[], Ending]]:
    path, shown = desk.protocol(request.args["protocol"]), request.form["stamp"]

    def work() -> Ending:
        loaded = load_protocol(path, desk.registry)
        if sha256(loaded.content) != shown:
            raise refusal(path, "not planned, as it has changed since it was shown; look at it again")
        outcome = plan_and_run.plan(loaded, desk.output_for(loaded.id, "Plan"), desk.registry)
        warnings = [f"{test.id}: {warning.message}" for test in outcome.tests for warning in test.warnings]
        return Ending(
            desk.url("record", record=desk.record_name(outcome.folder)), [*warnings, *outcome.cautions]
        )

    return str(path), work


def records(desk: Desk) -> str:
    if "protocol" in request.args:
        shown = heading(desk, desk.protocol(request.args["protocol"]))
    elif study := overview.archived_study(desk.store(request.args["study"]), desk.archive):
        shown = {"study": study, "at_work": None}
    else:
        raise refusal("", "there is no such study in the archive; choose one under Studies")
    store = shown["study"].store and desk.store(shown["study"].store.name)
    trail, problems = checked(Store(store)) if store and store.is_dir() else (Trail(), [])
    found = overview.records_in(store, desk.archive)
    each = [(record, overview.standing_of(record, found)) for record in reversed(found)]
    on_hold = {record.folder.name for record in found if record.is_on_hold}
    return desk.rendered(
        "records", **shown, records=each, history=history_rows(trail.entries, on_hold), problems=problems
    )
