"""The commands `rerun`, `diff` and `qualify`."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from protocol_runner.cli import options
from protocol_runner.cli.console import Exit, exits, print_json, say, section, table


@click.command(short_help="Recompute a run from what it stored, and compare.")
@click.argument("path", type=options.PATH)
@options.as_json
@exits
def rerun(path: Path, as_json: bool) -> Exit:
    """Recompute the folder or document PATH from its embedded inputs alone. Writes nothing.

    Exits with 1 if the results differ. Whether PATH is genuine is for `verify` to say.
    """
    from protocol_runner.methods.registry import Registry
    from protocol_runner.workflows.records import record_text
    from protocol_runner.workflows.studies import reruns

    found = reruns.rerun(path, Registry())
    if as_json:
        print_json({**asdict(found), "intact": not found.problems})
    else:
        for title, lines in record_text.rerun_sections(found).items():
            section(title, lines)
        for line in (*found.reading, *found.added_warnings):
            say(line)
        section("The original is NOT intact", found.problems)
        if not found.problems:
            say("The original is intact.")
        say(record_text.rerun_conclusion(found))
    return Exit.FAILED if found.status is reruns.RerunStatus.DIFFERENT else Exit.PASSED


@click.command(short_help="Show what differs between two runs.")
@click.argument("first", type=options.PATH, metavar="A")
@click.argument("second", type=options.PATH, metavar="B")
@options.as_json
@exits
def diff(first: Path, second: Path, as_json: bool) -> Exit:
    """Compare the protocol, data, environment and results of two folders or documents.

    Like diff(1), it exits with 1 if anything differs.
    """
    from protocol_runner.workflows.studies import reruns

    found = reruns.diff(first, second)
    if as_json:
        print_json(found)
    else:
        for title, lines in found.items():
            section(title.capitalize(), lines)
            if not lines and title != "integrity":
                say(f"{title.capitalize()}: the same")
    return Exit.FAILED if any(found.values()) else Exit.PASSED


@click.command(short_help="Qualify this installation against the reference cases.")
@options.output
@exits
def qualify(as_json: bool, **output: Any) -> Exit:
    """Run the shipped reference cases, check the installed files, and write a sealed qualification report."""
    from protocol_runner.methods.registry import Registry
    from protocol_runner.report.sections.qualification import installation_text
    from protocol_runner.workflows.setup import qualification

    found, folder, documents = qualification.qualify(options.output_from(**output), Registry())
    if as_json:
        print_json((folder / "qualification.json").read_bytes())
    else:
        table([["FAIL" if case.unmet else "PASS", case.name, case.title] for case in found.cases])
        for line in (
            f"Verdict: {found.verdict.upper()}. {found.summary}",
            installation_text(found),
            *(documents or [folder]),
        ):
            say(str(line))
    return Exit.PASSED if found.verdict == "pass" else Exit.FAILED
