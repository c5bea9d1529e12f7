"""Lines, and how far two procedures agree."""
