"""Keys that are no person's, and keys that are revoked."""

import pytest
from cryptography.x509.oid import ExtendedKeyUsageOID

from protocol_runner.signing import html, keys
from protocol_runner.signing.cms import CertifiedSigner, Signature, SigningRequest, Timestamp
from protocol_runner.signing.trust import current_trust
from tests.pki import PASSPHRASE, Identity, days


@pytest.fixture(scope="module")
def root():
    return Identity("Example Authority", authority=True)


@pytest.fixture
def report(bench, run):
    return bench.write("report.html", (run / "report.html").read_bytes())


@pytest.mark.parametrize("kind", ["marked", "named", "sealed with", "for servers"])
def test_a_key_that_is_no_persons_neither_signs_nor_counts(bench, kind):
    purposes = [ExtendedKeyUsageOID.SERVER_AUTH] if kind == "for servers" else ()
    other = Identity("Workstation lab-3" if kind == "named" else "Example Machine", purposes=purposes)
    path = bench.home / "workstation.key" if kind == "marked" else other.saved(bench.path / "key.p12")
    bench.example()
    words = ("run", "protocol.yaml", "--formats", "html")
    assert (bench.with_key(path, *words) if kind == "sealed with" else bench(*words)).status == 0
    [report] = bench.path.glob("runs/*/*/report.html")
    bench("trust", path.with_suffix(".crt"))
    said = "not for signing documents" if purposes else "only seals"
    ended = bench.sign(report, "author", path)
    assert (ended.status, said in ended.err) == (2, True)
    key = keys.Key(keys._LoadedKeySigner(other.key, [other.certificate]), other.certificate)
    key = keys.workstation() if kind == "marked" else key
    signed = bench.write(
        "signed.html", html.signed(report.read_bytes(), key, SigningRequest(days(0), 1, "author"))
    )
    assert (bench.status_of(signed), said in bench("verify", signed).out) == ("untrusted", True)


@pytest.mark.parametrize(
    ("issuer", "said"), [("Example Authority", "not signed by"), ("Another", "irrelevant")]
)
def test_a_revocation_list_that_proves_nothing(bench, report, root, issuer, said):
    bench("trust", root.saved_certificate(bench.path / "root.crt"))
    bench.sign(report, "author", Identity("Example Author", root).saved(bench.path / "key.p12"))
    assert bench("verify", report, "--crl", root.revocation_list(bench.path / "own.crl")).status == 0
    ended = bench(
        "verify", report, "--crl", Identity(issuer, authority=True).revocation_list(bench.path / "x.crl")
    )
    assert (ended.status, said in ended.out) == (1, True)


def test_a_revoked_intermediate_counts_against_someone_who_is_trusted_directly(bench, report, root):
    intermediate = Identity("Example Intermediate", root, authority=True)
    bench.sign(report, "author", Identity("Example Author", intermediate).saved(bench.path / "key.p12"))
    crl = root.revocation_list(bench.path / "root.crl", [(intermediate, days(-1))])
    for options in (["--trust", "key.crt"], []):
        ended = bench("verify", report, "--crl", crl, *options)
        assert (ended.status, "is revoked" in ended.out, "--trust" in ended.out) == (1, True, False)
    assert "--trust" in bench("verify", report).out


@pytest.mark.parametrize(("compromised", "state"), [(-9, "revoked"), (-3, "revoked_later")])
def test_a_key_that_was_compromised_before_the_timestamp(bench, root, compromised, state):
    person, clock = Identity("Example Author", root), Identity("Example Clock", root, stamps_time=True)
    crl = root.revocation_list(bench.path / "root.crl", [(person, days(-1))], days(compromised))
    stamp = Timestamp(days(-5), CertifiedSigner(clock.certificate, ()))
    signature = Signature("author", CertifiedSigner(person.certificate, ()), days(-5), stamp)
    trust = current_trust([root.saved_certificate(bench.path / "root.crt")], [crl])
    assert trust.assess(signature).revocation == state


def test_a_key_without_its_intermediate_is_warned_of(bench, report, root):
    intermediate = Identity("Example Intermediate", root, authority=True)
    whole, bare = (Identity(name, intermediate) for name in ("Example Author", "Example Reviewer"))
    bare.chain = []
    said = [
        "comes without the certificate" in bench.sign(report, role, person.saved(bench.path / "key.p12")).err
        for role, person in (("author", whole), ("reviewer", bare))
    ]
    assert said == [False, True]


def test_someone_under_a_trusted_authority_cannot_be_removed(bench, root):
    person = Identity("Example Author", root).saved_certificate(bench.path / "person.crt")
    bench("trust", root.saved_certificate(bench.path / "root.crt"), person)
    ended = bench("trust", "--remove", person)
    assert (ended.status, "still trusted, through the authority 'Example Authority'" in ended.err) == (
        2,
        True,
    )
    assert bench("trust", "--remove", person, "root.crt").status == 0


def test_no_personal_key_is_named_like_a_workstation(bench):
    words = ["keygen", "--name", "Workstation 3", "--out", "a.p12", "--passphrase-stdin"]
    assert bench(*words, stdin=PASSPHRASE).status == 2
