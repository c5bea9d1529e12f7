"""The language of formulas: their syntax, their checks and their arithmetic. It knows no tables."""
