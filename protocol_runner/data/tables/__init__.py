"""Grids to tables: the header, the rows that hold results, and the decimal marks."""
