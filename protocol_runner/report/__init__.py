"""Turns results into HTML and PDF documents."""
