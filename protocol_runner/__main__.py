"""Runs the command line, for `python -m protocol_runner`."""

from protocol_runner.cli import main

if __name__ == "__main__":
    main()
