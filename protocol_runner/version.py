"""The release, and the version of the records that it stores. A protocol has a format of its own."""

__version__ = "1.1.0"

FORMAT = 1
