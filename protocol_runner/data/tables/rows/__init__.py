"""Decides which rows hold results. `rules.py` has the rules, in the order of the manual."""
