"""An execution file that its protocol refuses, as after a new version. The analyst can still go on."""

from collections.abc import Callable
from pathlib import Path

from flask import request

from protocol_runner.errors import InputError
from protocol_runner.page.context import Desk
from protocol_runner.page.execution_file import ExecutionFile
from protocol_runner.page.jobs import Ending
from protocol_runner.page.studies import heading
from protocol_runner.workflows.studies.loading import load_protocol


def shown(desk: Desk, path: Path, tab: str, error: InputError) -> str:
    """In place of a form, which would drop what it could not show."""
    return desk.rendered("misfit", **heading(desk, path), tab=tab, problems=error.problems)


def mend(desk: Desk) -> tuple[str, Callable[[], Ending]]:
    path = desk.protocol(request.args["protocol"])
    tab = request.args.get("tab", "")
    back = desk.url(tab if tab in ("data", "warnings") else "execution", protocol=desk.name_of(path))

    def work() -> Ending:
        return Ending(back, [ExecutionFile.beside(desk, path).mend(load_protocol(path, desk.registry))])

    return str(path), work
