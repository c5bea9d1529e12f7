"""Numbers, criteria and conclusions in words."""
