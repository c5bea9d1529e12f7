"""Sequences of results, and dissolution profiles."""
