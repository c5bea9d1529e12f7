"""The commands `plan` and `run`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from protocol_runner.cli import options
from protocol_runner.cli.console import Exit, exits, print_json, print_problems, say, table, warn
from protocol_runner.files import replace_file
from protocol_runner.text import counted

if TYPE_CHECKING:
    from protocol_runner.results.model import Results


@click.command(short_help="Calculate sample sizes, and write the protocol document for approval.")
@click.argument("protocol", type=options.PATH)
@click.option(
    "--draft",
    is_flag=True,
    help="Write a draft to proofread, here or into --out: it has no seal, and enters no archive.",
)
@options.output
@exits
def plan(protocol: Path, draft: bool, as_json: bool, **output: Any) -> Exit:
    """Calculate the sample sizes of PROTOCOL, and write its sealed protocol document. Needs no data.

    Exits with 2 if a test has no `n` and no sample size can reach its goal.
    """
    from protocol_runner.cli.summaries import plan_rows, written_files
    from protocol_runner.methods.registry import Registry
    from protocol_runner.results.serialising import results_json
    from protocol_runner.workflows.studies import plan_and_run
    from protocol_runner.workflows.studies.markdown import markdown_warnings

    if draft:
        planned, paths = _drafted(protocol, **output)
        cautions = tuple(markdown_warnings(planned.protocol))
    else:
        outcome = plan_and_run.plan(protocol, options.output_from(**output), Registry())
        planned, paths, cautions = outcome.results, written_files(outcome), outcome.cautions
    if as_json:
        print_json(results_json(planned))
    else:
        say(f"{planned.protocol.id}: {planned.protocol.title}")
        table(plan_rows(planned))
    for test in planned.tests:
        for warning in test.warnings:
            say(f"{test.id}: {warning.message}", error=True)
    warn(cautions)
    if not as_json:
        for path in paths:
            say(str(path))
    return Exit.REFUSED if any(test.plan and test.plan.n is None for test in planned.tests) else Exit.PASSED


def _drafted(protocol: Path, **output: Any) -> tuple["Results", list[Path]]:
    from protocol_runner.methods.registry import Registry
    from protocol_runner.results.evaluation import plan_protocol
    from protocol_runner.workflows.studies.drafts import write_drafts
    from protocol_runner.workflows.studies.loading import load_protocol

    if output["key"]:
        raise click.UsageError("a draft has no seal; leave out --key")
    names_a_folder = click.get_current_context().get_parameter_source("out") is not ParameterSource.DEFAULT
    planned = plan_protocol(load_protocol(protocol, registry := Registry()), registry)
    folder = output["out"] if names_a_folder else Path()
    return planned, write_drafts(planned, options.output_from(**output), folder)


@click.command(short_help="Execute protocols, and write their sealed reports.")
@click.argument("protocols", nargs=-1, required=True, type=options.PATH, metavar="PROTOCOL...")
@options.inputs
@click.option(
    "--approval",
    type=options.PATH,
    metavar="FILE",
    help="The signed protocol document, if not in the archive.",
)
@options.output
@click.option("--junit", type=options.PATH, metavar="FILE", help="Also write the verdicts as JUnit XML.")
@click.option(
    "--jobs", type=click.IntRange(1, 60), default=1, metavar="N", help="Run this many protocols at once."
)
@exits
def run(
    protocols: tuple[Path, ...],
    execution: Path | None,
    data: dict[str, Path],
    approval: Path | None,
    junit: Path | None,
    jobs: int,
    as_json: bool,
    **output: Any,
) -> Exit:
    """Execute each PROTOCOL, and write its results and sealed report into a new numbered folder.

    One bad protocol does not stop the others. The exit status is the highest of them all.
    """
    from protocol_runner.cli.batch import Batch, finished

    batch = Batch(options.output_from(**output), execution, data, approval, with_junit=junit is not None)
    done = []
    for result in finished(batch, protocols, jobs):
        done.append(result)
        if result.problems:
            print_problems(result.problems, as_json)
        elif as_json:
            print_json(result.json)
        else:
            say(result.heading)
            table(result.rows)
            for line in result.closing:
                say(line)
        warn(result.cautions)
        for reason in result.reasons:
            say(reason, error=True)
    if len(done) > 1:
        tally = Counter(result.word for result in done)
        say(
            f"{counted(len(done), 'protocol')}: {', '.join(f'{n} {word}' for word, n in tally.items())}.",
            error=as_json,
        )
    if junit:
        from protocol_runner.report.output.junit import junit_xml

        junit.parent.mkdir(parents=True, exist_ok=True)
        replace_file(junit, junit_xml([result.suite for result in done if result.suite is not None]))
    return max(result.status for result in done)
