import datetime
import io

import openpyxl
import pytest
import xlwt
from odf import table as odf_table
from odf import text as odf_text
from odf.opendocument import OpenDocumentSpreadsheet

from tests.helpers import refused
from tests.input.reading import values


class Percent(float):
    pass


def saved(book):
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                cell = sheet.cell(r, c, float(value) if isinstance(value, Percent) else value)
                if isinstance(value, Percent):
                    cell.number_format = "0.0%"
    return saved(book)


def xls(sheets):
    book = xlwt.Workbook()
    formats = {Percent: "0.0%", datetime.date: "yyyy-mm-dd"}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == "#DIV/0!":
                    sheet.row(r).set_cell_error(c, value)
                else:
                    sheet.write(r, c, value, xlwt.easyxf(num_format_str=formats.get(type(value), "General")))
    return saved(book)


def ods_cell(value):
    if value is None:
        return odf_table.TableCell()
    if isinstance(value, str) and value.startswith("="):
        return odf_table.TableCell(formula=f"of:{value}")
    if isinstance(value, datetime.date):
        cell = odf_table.TableCell(valuetype="date", datevalue=value.isoformat())
    elif isinstance(value, str):
        cell = odf_table.TableCell(valuetype="string")
    else:
        cell = odf_table.TableCell(
            valuetype="percentage" if isinstance(value, Percent) else "float", value=value
        )
    cell.addElement(odf_text.P(text=str(value)))
    return cell


def ods(sheets):
    book = OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = odf_table.Table(name=name)
        for row in rows:
            line = odf_table.TableRow()
            for value in row or [None]:
                line.addElement(ods_cell(value))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    return saved(book)


every_kind = pytest.mark.parametrize("write", [xlsx, xls, ods])


def results(*cells):
    return [["No", "Result"], *([number, cell] for number, cell in enumerate(cells, 1))]


@every_kind
def test_the_sheet_and_the_table_on_it_are_found(write):
    rows = [
        ["Title"],
        [],
        *([None, *row] for row in results(1.234, "46,5", None, 0.1 + 0.2)),
        [None, "Mean", 16],
    ]
    assert values(write({"Notes": [["Nothing here"]], "Data": rows})) == [1.234, 46.5, 0.3]


@every_kind
def test_a_percent_format_is_kept_as_shown(write):
    assert values(write({"Data": results(Percent(0.995), Percent(1.007))})) == [99.5, 100.7]


@every_kind
@pytest.mark.parametrize(
    ("cell", "message"), [("#DIV/0!", "'#DIV/0!'"), (datetime.date(2026, 3, 1), "a date where")]
)
def test_a_cell_that_is_no_number_is_refused_with_its_place(write, cell, message):
    refusal = refused(values, write({"Data": results(1, cell)}))
    assert "sheet 'Data', row 3, column 'Result'" in refusal
    assert message in refusal


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_formula_without_a_value_is_refused(write):
    assert "no stored value" in refused(values, write({"Data": results(1, "=1+1")}))


@every_kind
def test_several_sheets_that_fit_need_a_choice(write):
    book = write({"Day 1": results(1), "Day 2": results(2)})
    assert "choose one with `sheet`" in refused(values, book)
    assert values(book, "{sheet: day 2}") == [2]
    assert "'Day 1' or 'Day 2'" in refused(values, book, "{sheet: Day 3}")


@every_kind
def test_a_damaged_workbook_is_refused(write):
    assert "cannot be read" in refused(values, write({"Data": results(1)})[:700])
