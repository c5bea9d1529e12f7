"""Turns tables into samples. What a method receives is named here."""

from protocol_runner.data.cells.labels import Labels, combinations
from protocol_runner.data.samples.sample import Sample, Samples

__all__ = ["Labels", "Sample", "Samples", "combinations"]
