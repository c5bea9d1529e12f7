"""Checks that nothing but signatures and their evidence was added to a sealed PDF.

A valid signature says nothing of what follows it, so validity alone would pass an appended page edit.
"""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from pyhanko.pdf_utils.generic import ArrayObject
from pyhanko.sign import diff_analysis
from pyhanko.sign.diff_analysis import DiffResult, ModificationLevel
from pyhanko.sign.diff_analysis.constants import VALUE_UPDATE_KEYS
from pyhanko.sign.fields import MDPPerm
from pyhanko.sign.validation import SignatureCoverageLevel

from protocol_runner.signing.cms import InvalidSignatureError
from protocol_runner.signing.pdf_parsing import parsed

ADDED_AFTERWARDS = "something was added after its last signature"

_STARTS_WITH_AN_OBJECT = re.compile(rb"\s*\d+ \d+ obj")
_SET_BY_SIGNING = ("/ModDate", "/Producer")
# pyHanko's own policy, except that signing may also date the field, as poppler does.
_POLICY = diff_analysis.StandardDiffPolicy(
    diff_analysis.DEFAULT_DIFF_POLICY.global_rules,
    diff_analysis.FormUpdatingRule(
        [
            diff_analysis.SigFieldCreationRule(),  # type: ignore[no-untyped-call]
            diff_analysis.SigFieldModificationRule(value_update_keys={*VALUE_UPDATE_KEYS, "/M"}),
            diff_analysis.GenericFieldModificationRule(),
        ]
    ),
)


def require_only_signatures_added(document: bytes, reader: Any, embedded: Sequence[Any]) -> None:
    """Raises InvalidSignatureError unless the seal certifies the PDF and only signing has followed it.

    `embedded` are the signatures and the document timestamps, in order.
    """
    if embedded[0].docmdp_level is not MDPPerm.FILL_FORMS:
        raise InvalidSignatureError("its seal does not certify it")
    for position, signature in reversed(list(enumerate(embedded))):
        later = embedded[position + 1 :]
        if signature.evaluate_signature_coverage() is SignatureCoverageLevel.ENTIRE_FILE and not later:
            continue
        if not _is_followed_by_signing(document, reader, signature, later):
            if _has_comments(reader.root["/Pages"]):
                raise InvalidSignatureError(
                    "a comment was added to it, which can hide or change what a page says; "
                    "sign a copy that has no comment"
                )
            raise InvalidSignatureError("it was edited between two signatures" if later else ADDED_AFTERWARDS)


def _is_followed_by_signing(document: bytes, reader: Any, signature: Any, later: Sequence[Any]) -> bool:
    signature.compute_integrity_info(_POLICY)
    changes = signature.diff_result
    return bool(
        signature.coverage is SignatureCoverageLevel.ENTIRE_REVISION
        and _STARTS_WITH_AN_OBJECT.match(document, _end_of(signature))
        and isinstance(changes, DiffResult)
        and changes.modification_level
        <= (ModificationLevel.FORM_FILLING if later else ModificationLevel.LTA_UPDATES)
        and changes.changed_form_fields <= {each.field_name for each in later}
        and (later or _adds_validation_data(reader, signature))
        and _description(as_signed(document, signature)) == _description(reader)
    )


def _adds_validation_data(reader: Any, signature: Any) -> bool:
    return "/DSS" in reader.root and bool(reader.xrefs.total_revisions > signature.signed_revision + 1)


def _has_comments(pages: Any) -> bool:
    return any(kind not in ("/Link", "/Widget") for kind in _annotations(pages))


def _annotations(node: Any) -> Iterator[str]:
    for kid in _array(node, "/Kids"):
        yield from _annotations(kid.get_object())
    yield from (each.get_object()["/Subtype"] for each in _array(node, "/Annots"))


def _array(node: Any, key: str) -> Any:
    return node.get(key, ArrayObject()).get_object()


def _end_of(signature: Any) -> int:
    return int(signature.byte_range[2] + signature.byte_range[3])


def as_signed(document: bytes, signature: Any) -> Any:
    """Returns a reader of the PDF as it was when this signature was made."""
    return parsed(document[: _end_of(signature)])


def _description(reader: Any) -> tuple[dict[str, str], list[bytes]]:
    """Returns the title and the like, which pyHanko lets any later revision change."""
    info = reader.trailer["/Info"]
    titles = re.findall(rb"<(?:\w+:)?li\b[^>]*>([^<]*)<", reader.root["/Metadata"].data)
    return {key: str(info[key]) for key in info if key not in _SET_BY_SIGNING}, sorted(titles)
