"""What signing may change in a PDF: what pyHanko allows, and two habits of poppler."""

from collections.abc import Iterator
from typing import Any

from pyhanko.pdf_utils.generic import StreamObject
from pyhanko.sign import diff_analysis
from pyhanko.sign.diff_analysis.constants import VALUE_UPDATE_KEYS


class _EmptyLeftovers(diff_analysis.WhitelistRule):
    """An empty picture under a number that no object had before, or that a blank picture had."""

    def apply(self, old: Any, new: Any) -> Iterator[diff_analysis.ReferenceUpdate]:
        earlier = map(old.reader.xrefs.explicit_refs_in_revision, range(old.revision + 1))
        taken = {reference.idnum for references in earlier for reference in references}
        for reference in (r for r in new.explicit_refs_in_revision() if r.generation or r.idnum not in taken):
            if isinstance(added := new(reference), StreamObject) and not added.encoded_data:
                yield diff_analysis.ReferenceUpdate(reference)


POLICY = diff_analysis.StandardDiffPolicy(
    [
        *diff_analysis.DEFAULT_DIFF_POLICY.global_rules,
        _EmptyLeftovers().as_qualified(diff_analysis.ModificationLevel.FORM_FILLING),
    ],
    diff_analysis.FormUpdatingRule(
        [
            diff_analysis.SigFieldCreationRule(),  # type: ignore[no-untyped-call]
            # /M is the date at which the field was changed.
            diff_analysis.SigFieldModificationRule(value_update_keys={*VALUE_UPDATE_KEYS, "/M"}),
            diff_analysis.GenericFieldModificationRule(),
        ]
    ),
)
