"""Tables in their shapes: several files, sheets and blocks become one table."""
