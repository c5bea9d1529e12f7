"""The two ways in which input can be wrong."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum


class ProblemCode(StrEnum):
    """The kind of a problem, for programs. These words never change."""

    COARSE_ROUNDING = "coarse_rounding"
    SELF_COMPARISON = "self_comparison"
    CV_WITHOUT_PERCENT = "cv_without_percent"
    MIXED_UNITS = "mixed_units"
    AMBIGUOUS_NAME = "ambiguous_name"
    AMBIGUOUS_KEY = "ambiguous_key"
    LOST_MARKDOWN = "lost_markdown"


@dataclass(frozen=True)
class Problem:
    """One thing wrong with the input. Lines and columns count from 1."""

    file: str
    line: int | None
    column: int | None
    message: str
    code: ProblemCode | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line, self.column) if part)
        return f"{place}: {self.message}" if place else self.message


@dataclass(frozen=True)
class Place:
    file: str
    line: int | None = None
    column: int | None = None

    def problem(self, message: str, code: ProblemCode | None = None) -> Problem:
        return Problem(self.file, self.line, self.column, message, code)

    def refusal(self, message: str, code: ProblemCode | None = None) -> "InputError":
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
    try:
        yield
    except InputError as error:
        problems += error.problems


def refusal(file: object, message: str) -> InputError:
    """Refuse a whole file or folder."""
    return Place(str(file)).refusal(message)


def refuse(problems: Iterable[Problem]) -> None:
    """Raises InputError if there are any problems."""
    if found := list(problems):
        raise InputError(found)


def problems_of(error: Exception) -> tuple[Problem, ...]:
    """Empty if it is a fault of the program."""
    if isinstance(error, InputError):
        return error.problems
    if isinstance(error, OSError):
        return (Problem(str(error.filename or ""), None, None, error.strerror or str(error)),)
    if isinstance(error, MemoryError):
        return (Problem("", None, None, "there is not enough memory for this input; make it smaller"),)
    return ()


def fault(error: Exception) -> Problem:
    message = (
        "this is a fault of protocol-runner or of a plugin, "
        f"not of your input ({type(error).__name__}: {error}); "
        "please report it, with the details that PROTOCOL_RUNNER_DEBUG=1 prints"
    )
    return Problem("", None, None, message)
