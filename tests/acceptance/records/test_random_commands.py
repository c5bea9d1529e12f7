"""Any sequence of commands, with kills and write errors among them."""

import itertools
import os
import random
from functools import partial

import pytest

from tests.acceptance.records.interruptions import DISK_CALLS, full_disk, with_a_full_disk, with_a_kill
from tests.helpers import MEAN, protocol_text, snapshot
from tests.pki import ROLES


def with_one_error(command, position):
    count = itertools.count()
    with pytest.MonkeyPatch.context() as patch:
        for name in DISK_CALLS:
            call = getattr(os, name)
            patch.setattr(
                os, name, lambda *a, call=call, **k: full_disk() if next(count) == position else call(*a, **k)
            )
        command()


def signed_bytes(archive):
    return {path: path.read_bytes() for path in (*archive.glob("[pr]*/*.html"), *archive.glob("audit.jsonl"))}


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:This process .* is multi-threaded")
@pytest.mark.parametrize("seed", range(3))
def test_nothing_signed_is_lost_the_next_command_works_and_reading_changes_nothing(bench, people, seed):
    choice, archive = random.Random(seed), bench.path / "runs/P-1"
    bench.write("protocol.yaml", protocol_text(MEAN))
    bench("trust", *(key.with_suffix(".crt") for key in people.values()))
    bench.make("plan")
    faults = [with_one_error, with_a_full_disk, *([with_a_kill] * 2 if hasattr(os, "fork") else [])]

    def writing():
        """A command that would succeed if nothing came between."""
        folder = choice.choice(sorted(document.parent for document in archive.glob("[pr]*/*.html")))
        found = bench("verify", folder, "--json").json
        kind = choice.choice(["plan", "run", "sign", "sign", "import", "reject", "withdraw", "join", "lose"])
        if kind == "lose":
            (bench.make("run", "json") / "results.json").unlink()
            return partial(bench.with_key, people["author"], "acknowledge", archive, "--reason", "Lost")
        if kind == "join":
            bench("run", "protocol.yaml", "--formats", "html", "--out", "clone")
            return partial(bench, "import", max(bench.path.glob("clone/P-1/run-*")))
        if kind in ("plan", "run") or not (found["valid"] and found["awaited"]):
            return partial(bench, "plan" if kind == "plan" else "run", "protocol.yaml", "--formats", "html")
        role = ROLES[-len(found["awaited"])]
        if kind == "withdraw":
            return partial(bench.with_key, people[role], "withdraw", folder, "--reason", "Not needed")
        if kind == "import":
            copy = bench.write("copy.html", next(folder.glob("*.html")).read_bytes())
            bench.sign(copy, role, people[role])
            return partial(bench, "import", copy)
        return partial(bench.sign, folder, role, people[role], *["--reject", "Wrong"] * (kind == "reject"))

    for _ in range(14):
        command, before = writing(), signed_bytes(archive)
        choice.choice(faults)(command, choice.randrange(30))
        left, folder = snapshot(archive), choice.choice(sorted(path.parent for path in before))
        bench(
            *choice.choice([["verify", archive], ["verify", folder], ["history", archive], ["rerun", folder]])
        )
        assert snapshot(archive) == left
        assert bench("run", "protocol.yaml", "--formats", "json").status == 0
        after = signed_bytes(archive)
        assert all(after[path].startswith(content) for path, content in before.items())
        if "acknowledge" in command.args and bench("history", archive).status:
            assert command().status == 0
        found = bench("verify", archive, "--json").json
        assert found["valid"], (command.args, found["problems"], found["doubts"])
