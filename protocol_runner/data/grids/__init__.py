"""Turns bytes into grids, with one reader for each kind of source. None of them interprets a cell."""
