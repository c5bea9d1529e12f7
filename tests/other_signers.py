"""PDF signatures by other programs than this one."""

import io
import tempfile

from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
from pyhanko.sign import signers

from tests.helpers import tool
from tests.pki import PASSPHRASE


def with_pyhanko(path, key, field, **about):
    signer = signers.SimpleSigner.load_pkcs12(key, passphrase=PASSPHRASE.encode())
    writer = IncrementalPdfFileWriter(io.BytesIO(path.read_bytes()))
    path.write_bytes(
        signers.sign_pdf(writer, signers.PdfSignatureMetadata(field, **about), signer).getvalue()
    )


def with_poppler(path, key, field, reason=None):
    with tempfile.TemporaryDirectory() as folder:
        store, signed = f"sql:{folder}", path.with_name("by-poppler.pdf")
        assert tool("certutil", "-N", "-d", store, "--empty-password").returncode == 0
        assert tool("pk12util", "-i", key, "-d", store, "-W", PASSPHRASE).returncode == 0
        nickname = tool("pdfsig", "-nssdir", store, "-list-nicks").stdout.splitlines()[-1]
        options = ["-nssdir", store, "-nick", nickname, *(["-reason", reason] if reason else [])]
        done = tool("pdfsig", "-sign", field, *options, path, signed)
        assert done.returncode == 0, done.stdout + done.stderr
    signed.replace(path)
