"""The published and independently computed values that also ship as the qualification cases."""

import pytest

from protocol_runner.results.qualification import agrees
from protocol_runner.workflows.setup.qualification import run_case
from tests.helpers import CASES, REGISTRY, loaded

FOLDERS = sorted(path.parent for path in CASES.glob("*/protocol.yaml"))


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_every_expected_value_is_met(folder):
    case = run_case(folder, REGISTRY)
    assert case.requirements
    assert case.unmet == []


def test_every_method_has_a_case():
    used = {
        test.method for folder in FOLDERS for test in loaded((folder / "protocol.yaml").read_bytes()).tests
    }
    assert used == set(REGISTRY.names())


@pytest.mark.parametrize(
    ("obtained", "expected", "met"),
    [
        (0.659, "0.65", True),
        (0.661, "0.65", False),
        (1.00002, 1.0, False),
        (None, 1.0, False),
        ("fail", "pass", False),
    ],
)
def test_the_comparison_can_fail(obtained, expected, met):
    assert agrees(obtained, expected) is met
