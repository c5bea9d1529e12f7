import asyncio
import inspect

import pandas as pd
import pytest

import protocol_runner
from protocol_runner import plugin
from tests.helpers import refused


def test_the_api_mirrors_the_command(bench):
    bench.example()
    protocol = protocol_runner.load("protocol.yaml")
    assert protocol_runner.plan(protocol, formats=["json"]).tests[0].plan.required_n == 6
    table = pd.read_csv("assay.csv")
    (bench.path / "assay.csv").unlink()
    outcome = protocol_runner.run(protocol, data={"assay": table}, formats=["html"])
    assert (outcome.verdict, outcome.tests[0].checks[0].interval.upper) == (
        protocol_runner.Verdict.PASS,
        pytest.approx(1.21, abs=0.005),
    )
    assert outcome.json == (outcome.folder / "results.json").read_bytes()
    verification = protocol_runner.verify(outcome.documents[0])
    assert (verification.valid, verification.complete, verification.awaited) == (
        True,
        False,
        ("author", "reviewer", "approver"),
    )
    assert bench("rerun", outcome.folder).status == 0


def test_bad_input_raises_input_error(bench):
    bench.example()
    assert "did you mean 'assay'?" in refused(protocol_runner.run, "protocol.yaml", data={"asay": {}})
    assert "no format" in refused(protocol_runner.run, "protocol.yaml", formats=["docx"])


def test_it_works_inside_an_event_loop_as_in_a_notebook(bench):
    bench.example()

    async def cell():
        return protocol_runner.verify(protocol_runner.run("protocol.yaml").folder)

    assert asyncio.run(cell()).valid


def test_the_public_names_stay():
    """Programs rely on these. A release may add to them, and may take nothing away."""
    shared = {"protocol", "out", "formats", "templates", "key", "passphrase"}
    functions = {
        "load": {"path"},
        "plan": shared,
        "run": {*shared, "data", "execution", "approval"},
        "verify": {"path", "trust", "crl"},
        "pass_probability": {"method", "n", "true_value"},
        "required_n": {"method", "true_value"},
    }
    for name, arguments in functions.items():
        assert arguments <= inspect.signature(getattr(protocol_runner, name)).parameters.keys()
    for name in ("InputError", "Outcome", "Problem", "Protocol", "Verdict", "Verification"):
        assert inspect.isclass(getattr(protocol_runner, name))
    names = (
        "Design Estimate Figure Finding Layer Limits Method Need NotEvaluable Objection Parameter "
        "Percent Reference Rule Sample Scale Sizes Table Tails Test"
    )
    assert set(names.split()) <= set(plugin.__all__)


@pytest.mark.parametrize("name", protocol_runner.__all__)
def test_every_public_name_can_be_imported(name):
    assert name == "__version__" or getattr(protocol_runner, name).__name__ == name
