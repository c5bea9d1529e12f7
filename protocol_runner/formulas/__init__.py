"""Parses, checks and works out formulas. It knows no tables."""
