"""Certificates, a revocation list and a timestamp authority, all made on the spot."""

import threading
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from subprocess import run

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, PrivateFormat, pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

PASSPHRASE = "correct horse"
ROLES = ("author", "reviewer", "approver")


def days(count):
    return datetime.now(UTC).replace(microsecond=0) + timedelta(days=count)


class Identity:
    def __init__(
        self, name, issuer=None, authority=False, valid=(-30, 30), stamps_time=False, key=None, purposes=()
    ):
        self.key = key or rsa.generate_private_key(65537, 2048)
        subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
        builder = x509.CertificateBuilder(
            issuer.certificate.subject if issuer else subject,
            subject,
            self.key.public_key(),
            x509.random_serial_number(),
            *(days(count).replace(tzinfo=None) for count in valid),
        ).add_extension(x509.BasicConstraints(authority, None), critical=True)
        if purposes := [ExtendedKeyUsageOID.TIME_STAMPING] if stamps_time else purposes:
            builder = builder.add_extension(x509.ExtendedKeyUsage(purposes), critical=stamps_time)
        self.certificate = builder.sign((issuer or self).key, hashes.SHA256())
        self.chain = [issuer.certificate, *issuer.chain] if issuer else []

    def saved(self, path):
        """As PKCS#12, with the certificate beside it."""
        protection = serialization.BestAvailableEncryption(PASSPHRASE.encode())
        path.write_bytes(
            pkcs12.serialize_key_and_certificates(None, self.key, self.certificate, self.chain, protection)
        )
        self.saved_certificate(path.with_suffix(".crt"))
        return path

    def saved_certificate(self, path):
        path.write_bytes(self.certificate.public_bytes(Encoding.PEM))
        return path

    def saved_pem_key(self, path, protected=True):
        protection = (
            serialization.BestAvailableEncryption(PASSPHRASE.encode())
            if protected
            else serialization.NoEncryption()
        )
        path.write_bytes(self.key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, protection))
        return path

    def revocation_list(self, path, revoked=(), compromised=None):
        """`revoked` holds pairs of an identity and the time of its revocation."""
        builder = (
            x509.CertificateRevocationListBuilder(self.certificate.subject)
            .last_update(days(0))
            .next_update(days(9))
        )
        for identity, time in revoked:
            entry = x509.RevokedCertificateBuilder(identity.certificate.serial_number).revocation_date(time)
            if compromised:
                entry = entry.add_extension(x509.InvalidityDate(compromised.replace(tzinfo=None)), False)
            builder = builder.add_revoked_certificate(entry.build())
        path.write_bytes(builder.sign(self.key, hashes.SHA256()).public_bytes(Encoding.PEM))
        return path


@contextmanager
def timestamp_authority(identity, folder, spoil=lambda reply: reply, http_status=200):
    """OpenSSL's RFC 3161 authority, served on loopback. Yields its URL."""
    identity.saved_certificate(folder / "tsa.crt")
    identity.saved_pem_key(folder / "tsa.key", protected=False)
    (folder / "tsa.cnf").write_text(
        "[tsa]\ndefault_tsa = test\n[test]\nserial = serial\nsigner_cert = tsa.crt\nsigner_key = tsa.key\n"
        "signer_digest = sha256\ndefault_policy = 1.2.3.4\ndigests = sha256\ness_cert_id_alg = sha256\n"
    )

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            (folder / "query").write_bytes(self.rfile.read(int(self.headers["Content-Length"])))
            words = ["openssl", "ts", "-reply", "-config", "tsa.cnf", "-queryfile", "query"]
            reply = run(words, cwd=folder, capture_output=True, check=True).stdout
            self.send_response(http_status)
            self.send_header("Content-Type", "application/timestamp-reply")
            self.end_headers()
            self.wfile.write(spoil(reply))

        def log_message(self, *arguments):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
