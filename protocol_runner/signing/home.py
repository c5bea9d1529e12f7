"""The user's own folder: the workstation's key and the trusted certificates."""

import os
import platform
from pathlib import Path

import platformdirs
from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from filelock import FileLock

from protocol_runner.files import replace_file
from protocol_runner.signing.certificates import (
    MOST_NAME_BYTES,
    WORKSTATION,
    fingerprint,
    read_certificates,
    self_issued,
)

_KEY, _CERTIFICATE, _TRUSTED = "workstation.key", "workstation.crt", "trusted"


def home() -> Path:
    """Returns the folder that PROTOCOL_RUNNER_HOME names, or else the user's configuration folder."""
    return Path(
        os.environ.get("PROTOCOL_RUNNER_HOME") or platformdirs.user_config_dir("protocol-runner", False)
    )


def _private_folder(folder: Path) -> Path:
    home().mkdir(mode=0o700, parents=True, exist_ok=True)
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def workstation_key() -> Path:
    """Returns the path of the PEM file with the workstation's key and certificate, made on first use."""
    path = home() / _KEY
    if not path.exists():
        with FileLock(_private_folder(home()) / ".lock", mode=0o600):
            if not path.exists():
                name = f"{WORKSTATION} {platform.node()}".encode()[:MOST_NAME_BYTES].decode(errors="ignore")
                key, certificate = self_issued(name.strip(), years=30, seals_only=True)
                public = certificate.public_bytes(Encoding.PEM)
                private = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
                replace_file(home() / _CERTIFICATE, public, private=True)
                replace_file(path, private + public, private=True)
    return path


def workstation_certificate() -> x509.Certificate | None:
    """Returns the workstation's certificate, or None if none has been made yet."""
    path = home() / _CERTIFICATE
    return read_certificates(path)[0] if path.exists() else None


def trusted_certificates() -> list[x509.Certificate]:
    """Returns the certificates that the user has chosen to trust."""
    return [found for path in sorted((home() / _TRUSTED).glob("*.crt")) for found in read_certificates(path)]


def add_trust(certificate: x509.Certificate) -> None:
    """Stores a certificate among the trusted ones."""
    path = _private_folder(home() / _TRUSTED) / f"{fingerprint(certificate)}.crt"
    replace_file(path, certificate.public_bytes(Encoding.PEM), private=True)


def remove_trust(certificate: x509.Certificate) -> None:
    """Removes a certificate from the trusted ones, if it is among them."""
    (home() / _TRUSTED / f"{fingerprint(certificate)}.crt").unlink(missing_ok=True)
