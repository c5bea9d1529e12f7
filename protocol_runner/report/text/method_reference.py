"""A method's keys and example, as `methods` prints them and the manual lists them."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from protocol_runner.methods.method import Method
from protocol_runner.protocol.schemas import inlined


def keys_of(method: Method) -> Iterator[tuple[str, str, str]]:
    """Yields the method's own keys, each with its default or whether it is required, and its meaning."""
    schema = inlined(dict(method.schema))
    yield from _keys(schema, "")
    yield from _keys(schema.get("properties", {}).get("plan", {}), "plan.")


def _keys(schema: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, str, str]]:
    for name, key in schema.get("properties", {}).items():
        if name != "plan":
            default = f"default {str(key['default']).lower()}" if "default" in key else "optional"
            choices = f" One of: {', '.join(key['enum'])}." if "enum" in key else ""
            yield (
                prefix + name,
                "required" if name in schema.get("required", ()) else default,
                key.get("description", "") + choices,
            )


def example_of(method: Method) -> str:
    """Returns the method's first example as YAML, indented to be pasted under `tests`."""
    examples = list(method.schema.get("examples", [{"id": method.name, "method": method.name}]))[:1]
    return textwrap.indent(
        yaml.safe_dump(examples, default_flow_style=None, sort_keys=False, allow_unicode=True, width=100),
        "  ",
    )
