"""Applies a table's own `where`, which says which of its rows belong to the study."""

from dataclasses import replace

from protocol_runner.data.calculations.calculator import Calculator
from protocol_runner.data.samples.filters import (
    matching,
    meeting,
    possibly_meeting,
    require_labels,
    require_no_doubt,
)
from protocol_runner.data.samples.formula_units import require_one_unit_in
from protocol_runner.data.tables.table import DataTable
from protocol_runner.formulas.symbol_table import SymbolTable
from protocol_runner.numerics.arrays import Flags
from protocol_runner.protocol.model import Selection
from protocol_runner.text import counted


def filtered(table: DataTable, symbols: SymbolTable, excluded: Flags) -> DataTable:
    """Returns the table with the rows outside its `where` flagged.

    Refuses a result that lacks the cell to tell whether it belongs to the study, unless it is excluded.
    """
    source = table.source
    if not source.where and not source.condition:
        return table
    calculator = Calculator(symbols, {source.name: table}, {})
    conditions = (source.condition,) if source.condition else ()
    selection = Selection(source.place, data=source.name, where=source.where, conditions=conditions)
    matters = table.has_result() & ~excluded

    possible = matching(table, source.where, source.place, or_unlabelled=True)
    possible &= possibly_meeting(selection, calculator)
    labelled = matching(table, source.where, source.place)
    require_no_doubt(table, possible & matters & ~_certain(table, labelled, selection, calculator))
    require_labels(table, source.where, (), matters)
    for formula in conditions:
        require_one_unit_in(symbols.condition(formula, source.name), calculator, ~excluded)
    outside = ~meeting(selection, calculator, labelled, matters)
    note = f"The table's `where` leaves out {counted(int(outside.sum()), 'row')} of {len(outside):,}."
    return replace(table, outside_where=outside, notes=(*table.notes, note))


def _certain(table: DataTable, labelled: Flags, selection: Selection, calculator: Calculator) -> Flags:
    """Returns the rows that are known to belong to the study."""
    certain = labelled.copy()
    for formula in selection.conditions:
        node = calculator.symbols.condition(formula, table.source.name)
        certain &= calculator.condition(node, table.source.name).high == 1
    return certain
