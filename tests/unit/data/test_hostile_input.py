"""Whatever the bytes, the answer is a result or a refusal."""

import contextlib
import io
import sys
import zipfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol_runner import InputError
from tests.helpers import CASES, HEAD, MEAN, evaluated, loaded, protocol_text, refused
from tests.unit.data.workbooks import ods, results, xls, xlsx

PROTOCOLS = [path.read_bytes() for path in sorted(CASES.glob("*/protocol.yaml"))]
TABLES = [
    b"No,Way,Result\n1,A,5\n2,A,6.5\n3,B,7\nMean,,6\n",
    *(write({"Data": results(1, 2, 4)}) for write in (xlsx, xls, ods)),
]
PIECES = [
    b"",
    *(bytes([c]) for c in b"{}[],:;\n\t \"'&*!|>%-0.e"),
    b"<<: ",
    b"Result",
    b"\xff",
    b"Mean",
    b"1e9",
    b"{}",
    b"[]",
]
TEST = "method: mean, sample: Result, by: No, limits: {upper: 9}"


@st.composite
def damaged(draw, originals):
    content = draw(st.sampled_from(originals))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(content)))
        content = content[:start] + draw(st.sampled_from(PIECES)) + content[start + draw(st.integers(0, 6)) :]
    return content


@settings(max_examples=400)
@given(st.binary(max_size=200) | damaged(PROTOCOLS))
def test_any_bytes_as_a_protocol(content):
    try:
        assert loaded(content).tests
    except InputError as error:
        assert all(problem.file == "p.yaml" and problem.message for problem in error.problems)  # noqa: PT017


@settings(max_examples=600)
@given(
    st.binary(max_size=200)
    | damaged(TABLES)
    | st.lists(st.sampled_from(PIECES)).map(lambda p: b"No,Result\n" + b"".join(p))
)
def test_any_bytes_as_a_table(content):
    with contextlib.suppress(InputError):
        assert evaluated(TEST, table=content).verdict in ("pass", "fail", "error")


def test_the_limit_on_nesting():
    assert "limit of 32" in refused(loaded, f"{HEAD}tests: {'[' * 100_000}")
    chain = "".join(f"a{i}: &a{i} [*a{i - 1}]\n" for i in range(1, 40))
    assert "limit of 32" in refused(loaded, f"a0: &a0 x\n{chain}")
    assert "no finished anchor" in refused(loaded, "a: &a [*a]")


def test_the_limit_on_rows():
    assert "5,000,000 rows" in refused(
        evaluated, "method: sd, sample: Result, limits: {upper: 9}", table="Result\n" + "1\n" * 5_000_001
    )


def rezipped(content, name, change):
    original, result = zipfile.ZipFile(io.BytesIO(content)), io.BytesIO()
    with zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as package:
        for member in original.namelist():
            with package.open(member, "w", force_zip64=True) as file:
                file.writelines(change(original.read(member)) if member == name else [original.read(member)])
    return result.getvalue()


def alias_bomb():
    levels = "".join(f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12))
    return "protocol.yaml", f"{protocol_text(MEAN)}a0: &a0 x\n{levels}", "500,000 nodes"


def long_protocol():
    return "protocol.yaml", protocol_text(MEAN) + "#" * 5_000_000, "limit of 5 MB"


def inflating_workbook():
    return (
        "d.xlsx",
        rezipped(TABLES[1], "xl/worksheets/sheet1.xml", lambda xml: [xml, *[b" " * 10**7] * 210]),
        "limit of 500 MB",
    )


def far_cell():
    return (
        "d.xlsx",
        rezipped(
            TABLES[1], "xl/worksheets/sheet1.xml", lambda xml: [xml.replace(b'r="B4"', b'r="XFD1048576"')]
        ),
        "cells",
    )


def repeated_rows():
    repeat = b'<table:table-row table:number-rows-repeated="900000000">'
    return (
        "d.xlsx",
        rezipped(TABLES[3], "content.xml", lambda xml: [xml.replace(b"<table:table-row>", repeat)]),
        "cells",
    )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the memory cap is Linux's")
@pytest.mark.parametrize("make", [alias_bomb, long_protocol, inflating_workbook, far_cell, repeated_rows])
def test_input_past_a_limit_is_refused_under_a_memory_cap(bench, make):
    import resource

    name, content, message = make()
    bench.write("protocol.yaml", protocol_text(TEST, source="d.xlsx"))
    bench.write(name, content)
    ended = bench.process(
        "run",
        "protocol.yaml",
        "--formats",
        "json",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (10**9, 10**9)),
    )
    assert (ended.status, message in ended.err) == (2, True), ended.err
