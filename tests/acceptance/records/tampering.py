"""Ways to alter a document or an audit trail."""

import io

from pyhanko.pdf_utils import generic
from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter

from protocol_runner.files import sha256
from protocol_runner.results.serialising import canonical


def with_new_page_content(writer):
    page, _ = writer.find_page_for_modification(0)
    page.get_object()["/Contents"] = writer.add_object(generic.StreamObject(stream_data=b"0 0 300 300 re f"))
    writer.mark_update(page)


def edited(content, change):
    writer, result = IncrementalPdfFileWriter(io.BytesIO(content)), io.BytesIO()
    change(writer)
    writer.write(result)
    return result.getvalue()


def rechained(entries):
    """The trail as a careful forger would rewrite it."""
    lines, head = [], None
    for sequence, entry in enumerate(entries, 1):
        body = {key: value for key, value in entry.items() if key != "hash"} | {
            "sequence": sequence,
            "previous": head,
        }
        head = sha256(canonical(body))
        lines.append(canonical(body | {"hash": head}) + b"\n")
    return b"".join(lines), canonical({"hash": head, "sequence": len(lines)}) + b"\n"
