"""The warnings that do not come from a method: about tables, labels, formulas, plans and checks."""
