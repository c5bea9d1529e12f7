"""Equivalence and non-inferiority studies, from a YAML protocol to a signed report.

The names here and in `protocol_runner.plugin` are the public interface. All other modules are private.
"""

import importlib
from typing import TYPE_CHECKING

from protocol_runner.errors import InputError, Problem
from protocol_runner.version import __version__

if TYPE_CHECKING:
    from protocol_runner.api import load, pass_probability, plan, required_n, run, verify
    from protocol_runner.protocol.model import Protocol
    from protocol_runner.results.model import Verdict
    from protocol_runner.workflows.records.verification import Verification
    from protocol_runner.workflows.studies.plan_and_run import Outcome

__all__ = [
    "InputError",
    "Outcome",
    "Problem",
    "Protocol",
    "Verdict",
    "Verification",
    "__version__",
    "load",
    "pass_probability",
    "plan",
    "required_n",
    "run",
    "verify",
]

_MODULES = {
    "Outcome": "workflows.studies.plan_and_run",
    "Protocol": "protocol.model",
    "Verdict": "results.model",
    "Verification": "workflows.records.verification",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Imports on first use, so that `--help` does not wait for NumPy."""
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES.get(name, 'api')}"), name)
