"""The spread of results."""
