"""Procedures that a pharmacopoeia or a guideline lays down."""
