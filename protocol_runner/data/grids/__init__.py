"""Bytes to grids: one reader for each kind of source. None of them interprets a cell."""
