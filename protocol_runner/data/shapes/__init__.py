"""Joins several files, sheets and blocks into one table."""
