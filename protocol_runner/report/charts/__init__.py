"""Figures as drawings, and drawings as SVG."""
