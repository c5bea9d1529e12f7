"""Rows under the results that have a digit in their label, or a figure like a result."""

import pytest

from tests.helpers import refused, result_of

MEAN = "method: mean, rule: sample_based, sample: R, limits: {lower: 0}"
RESULTS = "Sample,R\nS1,99.1\nS2,99.6\nS3,100.2\nS4,98.7\nS5,99.9\nS6,100.4\n"


def size(table, source="{}"):
    return result_of(MEAN, table=table, source=source).parts[0].sizes[0]


@pytest.mark.parametrize(
    ("footer", "labels"),
    [
        ("Slope,1.002\nIntercept,0.3\nR2,0.999\n", "Slope, Intercept, R2"),
        ("Target,100\nL1,15.0\n", "Target, L1"),
        ("Mean,99.65\nL1,15.0\nL2,25.0\n", "L1, L2"),
        ("Mean,99.65\nAV,1.6\nL1,15.0\nL2,25.0\n", "AV, L1, L2"),
    ],
)
def test_a_digit_in_a_footers_label_does_not_make_it_a_result(footer, labels):
    assert f"`skip_rows: [{labels}]`" in refused(size, RESULTS + footer)
    assert size(RESULTS + footer, f"{{skip_rows: [{labels}]}}") == 6


@pytest.mark.parametrize("more", ["QC1,99\nQC2,98\n", "R2,99\n", "Mean,99.65\nT1,99\nT2,98\nT3,97.5\n"])
def test_another_series_is_results(more):
    assert size(RESULTS + more) == 6 + more.count("\n") - more.count("Mean")


def test_a_last_row_called_target_is_doubted_behind_a_line_number():
    numbered = "".join(f"{number or 'Line'},{line}\n" for number, line in enumerate(RESULTS.split()))
    assert "skip_rows: [Target]" in refused(size, numbered + "7,Target,100.0\n")
    assert size("Line,Condition,R\n1,Low,99.1\n2,High,99.6\n3,Warm,98.2\n4,Nominal,99.9\n") == 4


def test_a_mean_with_its_groups_name_after_each_group_is_doubted():
    table = (
        "Sample,R\nA-1,99.1\nA-2,99.5\nA,99.30\nB-1,98.1\nB-2,98.5\nB,98.30\nC-1,97.1\nC-2,98.5\nC,97.80\n"
    )
    assert "is the mean of the results above it" in refused(size, table)
    assert size(table, "{summary_rows: skip}") == 6


def test_a_second_plate_with_a_number_in_its_corner_is_another_table():
    plate = "{},1,2,3\nA,1.00,1.02,1.05\nB,1.11,1.15,1.12\nC,1.22,1.28,1.19\n".format
    source = "{stack: {columns: ['1', '2', '3'], names_to: Column, values_to: R}}"
    assert "another table" in refused(size, f"{plate(450)}\n{plate(620)}", source)
