"""Who may sign, with what, and who is believed."""

import os
import shutil
import stat
from pathlib import Path

import pytest
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding

from protocol_runner.signing import html, keys
from protocol_runner.signing.cms import CertifiedSigner, Signature, SigningRequest, Timestamp
from protocol_runner.signing.trust import Trust
from tests.helpers import tool
from tests.pki import PASSPHRASE, Identity, days, timestamp_authority


@pytest.fixture(scope="module")
def authority():
    return Identity("Example Authority", authority=True, valid=(-900, 900))


def last_signer(bench, path, *options):
    return bench("verify", path, "--json", *options).json["documents"][0]["signers"][-1]


def test_each_refusal_leaves_the_document_as_it_was(bench, people):
    bench.example()
    bench.edit("protocol.yaml", "{role: reviewer}", "{role: reviewer, name: example  reviewer}")
    folder = bench.make()
    assert bench.sign(folder, "Author", people["author"]).status == 0
    before = (folder / "report.html").read_bytes()
    name = "Example Reviewer"
    mismatched = Identity(name).saved_pem_key(bench.path / "mismatched.pem")
    refusals = [
        ("approver", people["approver"], [], "sign in order"),
        ("author", people["reviewer"], [], "already signed"),
        ("witness", people["reviewer"], [], "no role 'witness'"),
        ("reviewer", people["approver"], [], "the protocol names"),
        ("reviewer", Identity(name, valid=(-9, -1)).saved(bench.path / "expired.p12"), [], "expired"),
        (
            "reviewer",
            mismatched,
            ["--cert", people["reviewer"].with_suffix(".crt")],
            "not the one of the certificate",
        ),
        ("reviewer", people["reviewer"].with_suffix(".crt"), [], "no private key"),
        ("reviewer", people["reviewer"], ["--timestamp-url", "clock"], "http://"),
    ]
    for role, key, options, message in refusals:
        ended = bench.sign(folder, role, key, *options)
        assert (ended.status, message in ended.err) == (2, True), ended.err
    words = ["sign", folder, "--as", "reviewer", "--key", people["reviewer"]]
    assert "passphrase is wrong" in bench(*words, "--passphrase-stdin", stdin="guess\n").err
    assert "--passphrase-stdin" in bench(*words).err
    assert (folder / "report.html").read_bytes() == before


def test_one_person_cannot_sign_in_two_roles(bench, document):
    person = Identity("Example Author")
    assert bench.sign(document, "author", person.saved(bench.path / "first.p12")).status == 0
    for again in (person, Identity("example author"), Identity("Another Name", key=person.key)):
        assert "two roles" in bench.sign(document, "reviewer", again.saved(bench.path / "second.p12")).err


def test_an_altered_document_is_not_signed(bench, document, people):
    document.write_bytes(document.read_bytes() + b" ")
    assert "not intact" in bench.sign(document, "author", people["author"]).err


def test_a_folder_catches_up_with_a_document_that_was_signed_alone(bench, run, people):
    assert bench.sign(run / "report.pdf", "author", people["author"]).status == 0
    bench.sign_all(run, people)
    assert bench("verify", run, "--complete").status == 0


def test_a_signer_is_untrusted_until_trusted(bench, document, people):
    certificate = people["author"].with_suffix(".crt")
    bench.sign(document, "author", people["author"])
    assert [bench("verify", document, *options).status for options in ([], ["--trust", certificate])] == [
        1,
        0,
    ]
    bench("trust", certificate)
    assert bench("verify", document).status == 0
    bench("trust", certificate, "--remove")
    assert bench("verify", document).status == 1


@pytest.mark.parametrize("key", [None, ec.generate_private_key(ec.SECP256R1())], ids=["RSA", "ECDSA"])
def test_a_pem_key_from_an_authority_with_a_revocation_list(bench, document, authority, key):
    person = Identity("Example Author", authority, key=key)
    person.saved_certificate(bench.path / "key.crt")
    assert bench.sign(document, "author", person.saved_pem_key(bench.path / "key.pem")).status == 0
    trust = ["--trust", authority.saved_certificate(bench.path / "ca.crt")]
    for revoked, trusted, state in (([], True, "good"), ([(person, days(1))], False, "revoked")):
        signer = last_signer(
            bench, document, *trust, "--crl", authority.revocation_list(bench.path / "ca.crl", revoked)
        )
        assert (signer["trusted"], signer["revocation"]) == (trusted, state)


def test_only_an_authority_can_vouch_for_others(bench, document):
    person = Identity("Example Author")
    bench.sign(
        document, "author", Identity("Example Approver", issuer=person).saved(bench.path / "issued.p12")
    )
    assert not last_signer(bench, document, "--trust", person.saved_certificate(bench.path / "person.crt"))[
        "trusted"
    ]


@pytest.mark.parametrize(("claimed", "trusted"), [(-15, True), (-2, False)])
def test_an_expired_certificate_counts_only_for_the_time_when_it_was_valid(bench, run, claimed, trusted):
    person = Identity("Example Author", valid=(-20, -10))
    key = keys.Key(keys._LoadedKeySigner(person.key, [person.certificate]), person.certificate)
    path = bench.write(
        "old.html",
        html.signed((run / "report.html").read_bytes(), key, SigningRequest(days(claimed), 1, "author")),
    )
    signer = last_signer(bench, path, "--trust", person.saved_certificate(bench.path / "old.crt"))
    assert (signer["trusted"], signer["time_source"], "claimed time" in signer["why"]) == (
        trusted,
        "signer",
        True,
    )


@pytest.mark.parametrize(("stamped", "trusted"), [(-15, True), (-2, False)])
def test_a_timestamp_overrules_the_claimed_time(authority, stamped, trusted):
    person, clock = (
        Identity("Example Author", authority, valid=(-20, -10)),
        Identity("Clock", authority, stamps_time=True),
    )
    stamp = Timestamp(days(stamped), CertifiedSigner(clock.certificate, ()))
    signer = Trust([authority.certificate]).assess(
        Signature("author", CertifiedSigner(person.certificate, ()), days(-15), stamp)
    )
    assert (signer.trusted, signer.time_source) == (trusted, "timestamp")


def test_an_expired_authority_vouches_for_nobody():
    expired = Identity("Example Authority", authority=True, valid=(-20, -10))
    signature = Signature(
        "author", CertifiedSigner(Identity("Example Author", expired).certificate, ()), days(0), None
    )
    assert not Trust([expired.certificate]).assess(signature).trusted


def test_a_timestamp_saves_a_signature_from_a_later_revocation(bench, document, authority, tmp_path):
    person = Identity("Example Author", authority)
    with timestamp_authority(Identity("Example Clock", stamps_time=True), tmp_path) as url:
        ended = bench.sign(document, "author", person.saved(bench.path / "key.p12"), "--timestamp-url", url)
    assert ended.status == 0, ended.err
    crl = authority.revocation_list(bench.path / "ca.crl", [(person, days(1))])
    options = ["--trust", authority.saved_certificate(bench.path / "ca.crt"), "--crl", crl]
    states = [
        last_signer(bench, document, *options, *more) for more in ([], ["--trust", tmp_path / "tsa.crt"])
    ]
    assert [(s["time_source"], s["revocation"], s["trusted"]) for s in states] == [
        ("signer", "revoked", False),
        ("timestamp", "revoked_later", True),
    ]
    before = document.read_bytes()
    gone = bench.sign(
        document,
        "reviewer",
        Identity("Example Reviewer").saved(bench.path / "next.p12"),
        "--timestamp-url",
        url,
    )
    assert (gone.status, "no timestamp" in gone.err, document.read_bytes()) == (2, True, before)


def test_a_pkcs11_token(bench, run, monkeypatch):
    module = next(Path("/usr/lib").rglob("libsofthsm2.so"))
    (bench.path / "tokens").mkdir()
    monkeypatch.setenv(
        "SOFTHSM2_CONF", str(bench.write("softhsm.conf", f"directories.tokendir = {bench.path}/tokens\n"))
    )
    person = Identity("Example Author")
    person.saved_pem_key(bench.path / "key.pem", protected=False)
    bench.write("key.der", person.certificate.public_bytes(Encoding.DER))
    for words in (
        ["softhsm2-util", "--init-token", "--free", "--label", "card", "--pin", "1234", "--so-pin", "5678"],
        [
            "softhsm2-util",
            "--import",
            "key.pem",
            "--token",
            "card",
            "--label",
            "mine",
            "--id",
            "01",
            "--pin",
            "1234",
        ],
        [
            "pkcs11-tool",
            "--module",
            module,
            "--pin",
            "1234",
            "-w",
            "key.der",
            "-y",
            "cert",
            "--label",
            "mine",
            "--id",
            "01",
        ],
    ):
        assert tool(*words).returncode == 0
    words = [
        "sign",
        run,
        "--as",
        "author",
        "--pkcs11",
        module,
        "--token",
        "card",
        "--key",
        "mine",
        "--passphrase-stdin",
    ]
    assert "PIN is wrong" in bench.process(*words, stdin="0000\n").err
    signed = bench.process(*words, stdin="1234\n")
    assert signed.status == 0, signed.err
    assert bench("verify", run, "--trust", "key.der").status == 0


def test_a_site_key_seals(bench, people):
    bench.example()
    ended = bench(
        "run",
        "protocol.yaml",
        "--formats",
        "html",
        "--key",
        people["author"],
        "--passphrase-stdin",
        stdin=PASSPHRASE,
    )
    assert ended.status == 0
    assert last_signer(bench, "runs/MT-2026-014/run-0001")["name"] == "Example Author"


def test_keys_are_private_never_overwritten_and_never_in_the_archive(bench):
    shutil.rmtree(bench.home)
    bench.example()
    bench.make("run", "json")
    assert not bench.home.exists()
    folder = bench.make("run", "pdf")
    words = ["keygen", "--name", "Example Author", "--out", "a.p12", "--passphrase-stdin"]
    assert [bench(*words, stdin=typed).status for typed in ("\n", PASSPHRASE, PASSPHRASE)] == [2, 0, 2]
    if os.name == "posix":
        modes = [
            stat.S_IMODE(path.stat().st_mode)
            for path in (bench.home, bench.home / "workstation.key", bench.path / "a.p12")
        ]
        assert modes == [0o700, 0o600, 0o600]
    assert not any(b"PRIVATE KEY" in path.read_bytes() for path in folder.parent.rglob("*") if path.is_file())
    assert bench.sign(folder, "author", "a.p12").status == 0
    assert "PDF version:     1.7" in tool("pdfinfo", folder / "report.pdf").stdout, "PDF/A-3 needs PDF 1.7"
