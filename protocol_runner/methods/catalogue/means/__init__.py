"""Means, their differences and their ratios."""
