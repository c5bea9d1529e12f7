"""Queries, on SQLite and on a real PostgreSQL server."""

import os
import shutil
import socket
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path, PureWindowsPath

import psycopg
import pytest

from protocol_runner.data.grids import sql
from tests.helpers import html_text, protocol_text

PASSWORD = "s3cret-Tr0ub4dor"
SETUP = (
    "CREATE TABLE assay (lot text, result numeric); INSERT INTO assay VALUES ('0123', 1.234), ('0123', "
    "1.236), ('9', NULL);"
)
TEST = "method: mean, sample: {column: result, where: {lot: 0123}}, limits: {upper: 9}"
WRITES = [
    "DELETE FROM assay",
    "SELECT * FROM assay; DELETE FROM assay",
    "WITH gone AS (DELETE FROM assay RETURNING *) SELECT * FROM gone",
    "SELECT * INTO copied FROM assay",
    "PRAGMA user_version = 5",
]


def write_protocol(bench, database, query="SELECT * FROM assay WHERE lot LIKE '%' AND lot <> 'a;b';"):
    bench.write("protocol.yaml", protocol_text(TEST, source=f'{{{database}, sql: "{query}"}}'))


@pytest.fixture
def lims(bench):
    with closing(sqlite3.connect(bench.path / "lims.db")) as connection:
        connection.executescript(SETUP)
    return bench.path / "lims.db"


@pytest.fixture(scope="module")
def postgresql_server():
    found = [
        *sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")),
        *filter(None, [shutil.which("initdb")]),
    ]
    assert found, "PostgreSQL is not installed: run `python3 bootstrap.py develop`"
    programs = Path(found[-1]).parent
    # PostgreSQL refuses to run as root.
    user = "postgres" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:

        def run(program, *words):
            subprocess.run(
                [programs / program, "-D", "data", *words],
                cwd=folder,
                user=user,
                check=True,
                stdout=subprocess.DEVNULL,
            )

        Path(folder, "password").write_text(PASSWORD)
        if user:
            shutil.chown(folder, user)
        run("initdb", "-U", "lims", "--pwfile=password", "--auth=scram-sha-256", "--no-sync")
        run("pg_ctl", "start", "-w", "-l", "log", "-o", f"-h 127.0.0.1 -p {port} -k {folder}")
        try:
            url = f"postgresql://lims:{PASSWORD}@127.0.0.1:{port}/postgres"
            with psycopg.connect(url) as connection:
                connection.execute(SETUP)
                connection.execute(
                    "CREATE FUNCTION purge() RETURNS int AS 'DELETE FROM assay; SELECT 1' LANGUAGE sql"
                )
            yield url
        finally:
            run("pg_ctl", "stop", "-m", "immediate")


@pytest.fixture
def postgresql(postgresql_server, monkeypatch):
    monkeypatch.setenv("LIMS_URL", postgresql_server.replace("postgresql", "postgresql+psycopg"))
    return postgresql_server


def test_sqlite_rows_are_stored_so_a_rerun_needs_no_database(bench, lims):
    write_protocol(bench, "path: lims.db")
    assert (
        bench("run", "protocol.yaml", "--formats", "json", "--json").json["tests"][0]["checks"][0]["estimate"]
        == 1.235
    )
    lims.unlink()
    assert bench("rerun", "runs/P-1/run-0001", "--json").json["status"] == "identical"


@pytest.mark.parametrize("query", WRITES)
def test_sqlite_refuses_a_query_that_writes(bench, lims, query):
    before = lims.read_bytes()
    write_protocol(bench, "path: lims.db", query)
    ended = bench("run", "protocol.yaml", "--formats", "json")
    assert (ended.status, lims.read_bytes()) == (2, before)
    assert "only read" in ended.err


def test_postgresql_leaves_its_password_nowhere_and_reruns_without_it(bench, postgresql, monkeypatch):
    write_protocol(bench, "url_env: LIMS_URL")
    ended = bench("run", "protocol.yaml", "--formats", "html", "--json")
    assert ended.json["tests"][0]["checks"][0]["estimate"] == 1.235
    stored = b"".join(path.read_bytes() for path in (bench.path / "runs").rglob("*") if path.is_file())
    assert PASSWORD not in ended.out + ended.err + stored.decode()
    monkeypatch.delenv("LIMS_URL")
    assert bench("rerun", "runs/P-1/run-0001/report.html", "--json").json["status"] == "identical"
    assert "LIMS_URL is not set" in bench("run", "protocol.yaml").err


@pytest.mark.parametrize("query", [*WRITES, "SELECT purge() AS result, '0123' AS lot"])
def test_postgresql_refuses_a_query_that_writes(bench, postgresql, query):
    write_protocol(bench, "url_env: LIMS_URL", query)
    ended = bench("run", "protocol.yaml", "--formats", "json")
    assert (ended.status, "only read" in ended.err) == (2, True)
    with psycopg.connect(postgresql) as connection:
        assert connection.execute("SELECT count(*) FROM assay").fetchone() == (3,)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("lims:", "nobody:"),
        ("/postgres", f"/{PASSWORD}"),
        ("psycopg", "absent"),
        ("://", ":/"),
        ("lims:", "lims:a@"),
    ],
)
def test_a_failed_connection_does_not_show_the_password(bench, postgresql, monkeypatch, old, new):
    monkeypatch.setenv("LIMS_URL", os.environ["LIMS_URL"].replace(old, new))
    write_protocol(bench, "url_env: LIMS_URL")
    ended = bench("run", "protocol.yaml", "--formats", "json", "--json")
    assert ended.status == 2
    assert PASSWORD not in ended.out + ended.err + (bench.path / "runs/P-1/audit.jsonl").read_text()


def test_a_url_typed_into_the_protocol_is_not_echoed(bench):
    write_protocol(bench, f"url_env: 'postgresql://lims:{PASSWORD}@127.0.0.1/db'")
    ended = bench("check", "protocol.yaml")
    assert (ended.status, PASSWORD in ended.err) == (2, False)


def test_the_time_limit_covers_all_fetches_together(bench, postgresql, monkeypatch):
    monkeypatch.setattr(sql, "TIME_LIMIT_SECONDS", 0.2)
    slow = "SELECT '0123' AS lot, n + length(pg_sleep(0.01)::text) AS result FROM generate_series(1, 900) n"
    write_protocol(bench, "url_env: LIMS_URL", slow)
    assert "passed the time limit" in bench("run", "protocol.yaml", "--formats", "json").err


def test_sqlite_reads_json_arrays(bench, lims):
    write_protocol(
        bench, "path: lims.db", "SELECT '0123' AS lot, value AS result FROM json_each('[1, 2, 6]')"
    )
    assert (
        bench("run", "protocol.yaml", "--formats", "json", "--json").json["tests"][0]["checks"][0]["estimate"]
        == 3
    )


def test_a_network_path_leaves_the_uris_host_empty():
    """As "URI Filenames In SQLite", section 3.1, requires."""
    assert (
        sql.read_only_uri(PureWindowsPath(r"\\server\lab\a b.db")) == "file:////server/lab/a%20b.db?mode=ro"
    )


def test_a_replaced_query_is_shown_with_the_verdict_under_the_protocols_own(bench, lims):
    approved, used = (f"SELECT lot, result * {factor} AS result FROM assay" for factor in (10, 1))
    write_protocol(bench, "path: lims.db", approved)
    bench.write("e.yaml", f"format: 1\ndata: {{d: {{path: lims.db, sql: '{used}'}}}}\n")
    assert approved in html_text(bench.make("plan") / "protocol.html")
    ended = bench("run", "protocol.yaml", "--execution", "e.yaml", "--formats", "html")
    said = f"Protocol: sql: {approved}. Used: sql: {used}. "
    said += "With the protocol's settings, the verdict of its tests is “fail”"
    report = bench.path / "runs/P-1/run-0001/report.html"
    assert (ended.status, said in ended.out, f"Query: {used}" in html_text(report)) == (0, True, True)
    lims.unlink()
    assert bench("rerun", report, "--json").json["status"] == "identical"


def test_another_database_is_a_changed_source(bench, lims, monkeypatch):
    monkeypatch.setenv("OTHER_URL", f"sqlite:///{lims}")
    write_protocol(bench, "url_env: LIMS_URL", "SELECT * FROM assay")
    bench.write("e.yaml", "format: 1\ndata: {d: {url_env: OTHER_URL, sql: SELECT * FROM assay}}\n")
    ended = bench("run", "protocol.yaml", "--execution", "e.yaml", "--formats", "json")
    assert "url_env: LIMS_URL. Used: url_env: OTHER_URL. With the protocol's settings, no data" in ended.out
