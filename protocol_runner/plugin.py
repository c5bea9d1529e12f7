"""Exports all that a method in another distribution needs. docs/architecture.md has an example."""

from protocol_runner.data.samples import Sample
from protocol_runner.errors import NotEvaluable
from protocol_runner.methods.design import Design
from protocol_runner.methods.estimate import Estimate, Tails
from protocol_runner.methods.exhibits import Figure, Finding, Layer, Reference, Table
from protocol_runner.methods.method import Method
from protocol_runner.numerics.sample_size import Sizes
from protocol_runner.protocol.declarations import Need, Objection, Parameter, Percent, Scale
from protocol_runner.protocol.model import Limits, Rule, Test

__all__ = [
    "Design",
    "Estimate",
    "Figure",
    "Finding",
    "Layer",
    "Limits",
    "Method",
    "Need",
    "NotEvaluable",
    "Objection",
    "Parameter",
    "Percent",
    "Reference",
    "Rule",
    "Sample",
    "Scale",
    "Sizes",
    "Table",
    "Tails",
    "Test",
]
