"""Whether a column has decimal points or decimal commas."""

from collections.abc import Collection, Mapping

from protocol_runner.data.cells.columns import Column
from protocol_runner.data.cells.numbers import depends_on_mark, evident_mark, is_number
from protocol_runner.data.grids.delimited import ONE_COLUMN
from protocol_runner.data.grids.grid import Cut


def decimal_mark(key: str, columns: Mapping[str, Column], results: Collection[str], cut: Cut) -> str | None:
    """The column's own evidence comes first, then that of the other results, then that of the rest."""
    shapes = columns[key].figures
    if mark := evident_mark(shapes):
        return mark
    if not any(map(depends_on_mark, shapes)):
        return "."
    evidence = {evident_mark(other.figures) for name, other in columns.items() if name in results} - {None}
    if not evidence:
        numeric = (other for other in columns.values() if all(map(is_number, other.shapes)))
        # In a file with semicolons a label like 1.1 does not prove that points are decimal.
        unproven = {None, "." if cut.delimiter == ";" else None}
        evidence = {evident_mark(other.shapes) for other in numeric} - unproven
    if len(evidence) == 1:
        return evidence.pop()
    points_only = not any("," in text for text in shapes)
    writes_points = cut.form in ("rows", "aligned") or cut.delimiter in (",", " ", ONE_COLUMN)
    return "." if points_only and writes_points and not evidence else None
