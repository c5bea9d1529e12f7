"""Failure rates and reliability."""
