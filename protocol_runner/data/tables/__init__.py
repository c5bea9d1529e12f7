"""Turns grids into tables: finds the header, the rows that hold results, and the decimal marks."""
