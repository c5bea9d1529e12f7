"""Workbooks of every kind, made from rows."""

import datetime
import io

import openpyxl
import pytest
import xlwt
from odf import table as odf_table
from odf import text as odf_text
from odf.opendocument import OpenDocumentSpreadsheet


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


def xlsx_with(cell, column=2, **style):
    book = openpyxl.Workbook()
    for row in (["No", "Result"], [1, 85], [2, 84], [3, 86]):
        book.active.append(row)
    target = book.active.cell(3, column, cell)
    for key, value in style.items():
        setattr(target, key, value)
    return saved(book)
