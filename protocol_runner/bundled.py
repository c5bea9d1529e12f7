"""Finds the schemas, templates and protocols that ship with the package."""

import json
from functools import cache
from pathlib import Path
from typing import Any, Literal


def folder(name: Literal["schemas", "templates", "protocols"]) -> Path:
    """Returns the path of a bundled folder, in an installed package or in a source checkout."""
    package = Path(__file__).resolve().parent
    installed = package / "_bundled" / name
    return installed if installed.is_dir() else package.parent / name


@cache
def schema(name: str) -> dict[str, Any]:
    """Returns the bundled JSON Schema of this name. It is cached, so callers must not change it."""
    loaded: dict[str, Any] = json.loads((folder("schemas") / f"{name}.schema.json").read_bytes())
    return loaded


def example_names() -> list[str]:
    """Returns the sorted names of the bundled example protocols."""
    return sorted(path.parent.name for path in folder("protocols").glob("*/protocol.yaml"))
