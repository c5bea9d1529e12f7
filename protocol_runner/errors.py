"""Defines the two ways in which input can be wrong: it is refused, or it cannot support a verdict."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum


class ProblemCode(StrEnum):
    """Names the kind of a problem, for programs. These words never change."""

    COARSE_ROUNDING = "coarse_rounding"
    SELF_COMPARISON = "self_comparison"
    CV_WITHOUT_PERCENT = "cv_without_percent"
    MIXED_UNITS = "mixed_units"
    AMBIGUOUS_NAME = "ambiguous_name"
    AMBIGUOUS_KEY = "ambiguous_key"
    LOST_MARKDOWN = "lost_markdown"


@dataclass(frozen=True)
class Problem:
    """Describes one thing that is wrong with the input. Lines and columns count from 1."""

    file: str
    line: int | None
    column: int | None
    message: str
    code: ProblemCode | None = None
    sheet: str | None = None

    def as_json(self) -> dict[str, object]:
        """Returns the fields that `--json` prints. The message names the sheet."""
        return {key: getattr(self, key) for key in ("file", "line", "column", "message", "code")}

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True)
class Place:
    """Points to a file, and perhaps to a line and a column in it. Both count from 1."""

    file: str
    line: int | None = None
    column: int | None = None

    def problem(self, message: str, code: ProblemCode | None = None) -> Problem:
        """Returns a problem at this place."""
        return Problem(self.file, self.line, self.column, message, code)

    def refusal(self, message: str, code: ProblemCode | None = None) -> "InputError":
        """Returns an InputError with one problem at this place, for the caller to raise."""
        return InputError([self.problem(message, code)])


class InputError(Exception):
    """The input was refused. `problems` says where and why."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(dict.fromkeys(problems))
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class NotEvaluable(Exception):
    """These data cannot support a verdict. The test gets `error`, with this message as its reason."""


class NoSpread(NotEvaluable):
    """There is nothing to estimate the uncertainty from. `sample_based` may do without."""


@contextmanager
def collecting(problems: list[Problem]) -> Iterator[None]:
    """Catches an InputError in the block and adds its problems to the list, so that checking can go on."""
    try:
        yield
    except InputError as error:
        problems += error.problems


def refusal(file: object, message: str) -> InputError:
    """Returns an InputError about a whole file or folder, for the caller to raise."""
    return Place(str(file)).refusal(message)


def refuse(problems: Iterable[Problem]) -> None:
    """Raises InputError if there are any problems."""
    if found := list(problems):
        raise InputError(found)


def problems_of(error: Exception) -> tuple[Problem, ...]:
    """Returns the problems that an exception stands for, or none if it is a fault of the program."""
    if isinstance(error, InputError):
        return error.problems
    if isinstance(error, OSError):
        return (Problem(str(error.filename or ""), None, None, error.strerror or str(error)),)
    if isinstance(error, MemoryError):
        return (Problem("", None, None, "there is not enough memory for this input; make it smaller"),)
    return ()


def fault(error: Exception) -> Problem:
    """Returns the problem that reports an exception as a fault of the program or of a plugin."""
    message = (
        "this is a fault of protocol-runner or of a plugin, "
        f"not of your input ({type(error).__name__}: {error}); "
        "please report it, with the details that PROTOCOL_RUNNER_DEBUG=1 prints"
    )
    return Problem("", None, None, message)
