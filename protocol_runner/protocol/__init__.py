"""Turns YAML text into a validated, frozen protocol."""
