"""Applies formulas to tables: calculated columns, summaries, and the rows that went into them."""
