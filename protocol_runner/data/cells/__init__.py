"""Holds what every step works with: cells, the numbers and labels in them, and columns of them."""
