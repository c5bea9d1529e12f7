"""Turns figures into drawings, and drawings into SVG."""
