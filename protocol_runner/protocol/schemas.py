"""Assembles the schemas that a protocol is checked against from the published ones."""

import json
from functools import cache
from typing import Any

from protocol_runner import bundled
from protocol_runner.protocol.coercion import Schema
from protocol_runner.protocol.declarations import Catalogue, Declared


@cache
def definition(name: str) -> Any:
    """Returns a definition of the protocol's schema, inlined. It is shared, so do not change it."""
    return inlined(bundled.schema("protocol")["$defs"][name])


def inlined(schema: Any, own: Schema | None = None) -> Any:
    """Returns the schema with each reference replaced.

    Names resolve in its own `$defs`, then in the protocol's.
    """
    if isinstance(schema, list):
        return [inlined(item, own) for item in schema]
    if not isinstance(schema, dict):
        return schema
    own = own or {**bundled.schema("protocol")["$defs"], **schema.get("$defs", {})}
    rest = {key: inlined(value, own) for key, value in schema.items() if key not in ("$ref", "$defs")}
    if "$ref" not in schema:
        return rest
    return inlined(own[schema["$ref"].rpartition("/")[2]], own) | rest


def frame() -> dict[str, Any]:
    """Returns the protocol's schema without the inside of its tests, which depends on each one's method."""
    published = bundled.schema("protocol")
    tests = published["properties"]["tests"] | {"items": {}}
    return dict(inlined(published | {"properties": published["properties"] | {"tests": tests}}))


def for_method(method: Declared) -> dict[str, Any]:
    """Returns the schema of every test joined with the method's own. It is shared, so do not change it."""
    return _with_the_common_keys(json.dumps(dict(method.schema), default=dict))


@cache
def _with_the_common_keys(schema: str) -> dict[str, Any]:
    common, own = definition("test"), inlined(json.loads(schema))
    joined = _joined(common, own)
    joined["properties"]["plan"] = _joined(
        common["properties"]["plan"], own.get("properties", {}).get("plan", {})
    )
    return joined


def for_deciding(schema: Schema) -> Schema:
    """Returns the schema for a test that decides, in which each criterion needs limits.

    Only a test that decides nothing may name a criterion and give it no limits.
    """
    if "properties" not in (criteria := schema["properties"].get("criteria", {})):
        return schema
    each = {
        name: definition("limits") if own == definition("limits_if_any") else own
        for name, own in criteria["properties"].items()
    }
    return {**schema, "properties": {**schema["properties"], "criteria": {**criteria, "properties": each}}}


def _joined(common: Schema, own: Schema) -> dict[str, Any]:
    return {
        **common,
        **own,
        "properties": {**common["properties"], **own.get("properties", {})},
        "required": [*common["required"], *own.get("required", [])],
        "additionalProperties": False,
    }


def for_editors(catalogue: Catalogue) -> dict[str, Any]:
    """Returns one self-contained schema with every installed method."""
    whole = frame()
    choices = [
        {
            "if": {"properties": {"method": {"const": name}}, "required": ["method"]},
            "then": {
                key: value for key, value in for_method(catalogue.get(name)).items() if key != "$schema"
            },
        }
        for name in catalogue.names()
    ]
    whole["properties"]["tests"]["items"] = {
        "type": "object",
        "required": ["id", "method"],
        "properties": {"method": {"enum": catalogue.names()}},
        "allOf": choices,
    }
    return whole
