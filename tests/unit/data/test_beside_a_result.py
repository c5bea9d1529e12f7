"""Nothing in or beside a result's cell is ignored, if it changes what the result means."""

import pytest
import xlwt
from odf import style as odf_style
from odf import table as odf_table
from odf import text as odf_text
from odf.opendocument import OpenDocumentSpreadsheet
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from tests.helpers import refused, result_of
from tests.unit.data.reading import EACH, values, where
from tests.unit.data.workbooks import every_kind, ods_cell, saved, xlsx_with


@every_kind
def test_numbers_under_a_merged_header(write):
    book = write(
        {"Data": [["Lot", "Result", None, None], ["K1", 99.1, 99.5, 94.6], ["K2", 99.4, None, 93.9]]}
    )
    refusal = refused(values, book)
    assert (
        "row 2, column 'Result' (cell B2): the cell C2 beside '99.1' has a number under an empty" in refusal
    )
    assert "the cell D3" in refusal
    assert values(book, "{range: 'A1:B3'}") == [99.1, 99.4]


@pytest.mark.parametrize(
    "table",
    [
        "Lot;Result;;Other / K1;5;6;7 / K2;8;9;7",
        "No;Result;;; / 1;99.1;Pass;90;Fail / 2;100.4;Pass;91;Fail",
        "Lot;;Result / K1;5.5;6 / K2;8.1;9",
        "Sample;Result;;Other; / ;1;2;1;2 / S1;5;6;5;6 / S2;7;8;7;8",
    ],
)
def test_numbers_under_an_empty_header(table):
    assert "under an empty or merged header" in refused(values, table)


@pytest.mark.parametrize(
    "table",
    [
        ";Result / 0;5 / 1;6",
        ";Result / 50;5 / 100;6",
        "Lot;;Result / K1;1;5 / K1;2;6",
        "No;Result; / 1;5;mg / 2;6;mg",
        "No;Result;; / 1;5;;17 / 2;6;;18",
        "No;Result;Other; / 1;5;1;17 / 2;6;1;18",
        "No,Result,Limit / 1,5,<7 / 2,6,<7",
        "No,Remark,Result / 1,-,5 / 2,-,6",
        "No,Result,Limit / 1,5,<6 / 2,6,<6",
        "No,Sign,Other,Result / 1,<,1,5 / 2,=,1,6",
        'No,Remark,Result / 1,"one, two\nthree",5 / 2,"5"" column",6',
    ],
)
def test_harmless_neighbours(table):
    assert values(table) == [5, 6]


@pytest.mark.parametrize(
    "table",
    [
        "No,Sign,Result / 1,=,5 / 2,>,300",
        "No,Result,Unit,Qualifier / 1,5,CFU, / 2,300,CFU,>=",
        "No,Result,Flag / 1,5, / 2,300,> ULOQ",
        "No,Flag,Result / 1,,5 / 2,>300,300",
        "No;;Result / 1;;5 / 2;≥;300",
    ],
)
def test_a_sign_in_a_column_of_its_own(table):
    assert "row 3, column 'Result': the cell" in (refusal := refused(values, table))
    assert "beside '300' has a sign" in refusal
    excluded = "exclusions: [{data: d, where: {No: 2}, reason: Overgrown}]"
    assert result_of(EACH, table=table.replace(" / ", "\n"), execution=excluded).checks[1].estimate == 5


@pytest.mark.parametrize(
    "table",
    [
        'No,By,Result / 1,JK,99.1 / 2,",94.5 / 3,",99.6 / 4,AB,99.9',
        'No,Result,By / 1,99.1,JK / 2,99.5," / 3,94.6," / 4,99.9,AB',
        'By\tResult / JK\t99.1 / "\t94.5 / "\t99.6',
        'By;Result / JK;99.1 / ";94.5 / ";99.6',
        'No,Lot,By,Result,Other / 1,K1,JK,99.1,1 / 2,",",94.5,99',
        'No,Column,Result / 1,long,99.1 / 2,"short,94.5 / 3,5",99.6',
    ],
)
def test_ditto_marks_that_swallow_cells(table):
    assert "row 3, cell" in (refusal := refused(values, table))
    assert 'a " opens a quotation' in refusal


@pytest.mark.parametrize("mark", ['""""', "〃", "''"])
def test_a_ditto_mark_is_an_empty_label(mark):
    table = f"Lab,Result / A,5 / {mark},6 / B,9"
    assert "row 3, column 'Lab'" in refused(values, table, test=where("Lab: A"))
    assert values(table, "{empty_labels: fill_down}", where("Lab: A")) == [5, 6]


def test_a_minus_sign_that_stands_apart():
    assert "minus sign" in refused(values, "Sample      Result / A        -  0.05 / B           0.11")
    assert "minus sign" in refused(values, "N  +  50.12 mg / N  -   0.11 mg", "{columns: [ID, Sign, Result]}")
    assert values("+   50.12 mg / -    0.11 mg", "{columns: [Result]}") == [50.12, -0.11]


def test_outcomes_under_a_merged_header():
    test = "method: proportion, sample: Result, success: Pass, limits: {lower: 0.1}"
    assert "the cell C2" in refused(result_of, test, table="No;Result;\n1;Pass;Fail\n2;Fail;Pass\n")


def test_a_label_with_a_space_does_not_pass_its_number_for_the_result():
    table = "Sample Result Note / Vial 1 99.1 / Vial 2 100.4 / Vial 3 98.7"
    assert "counts 1, 2, 3" in refused(values, table)
    assert values(table, "{delimiter: ' '}") == [1, 2, 3]


def xls_with(cell, style=""):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data", cell_overwrite_ok=True)
    for r, row in enumerate((["No", "Result"], [1, 85], [2, 84], [3, 86])):
        for c, value in enumerate(row):
            sheet.write(r, c, value)
    write = sheet.write_rich_text if isinstance(cell, list) else sheet.write
    write(2, 1, cell, xlwt.easyxf(style) if ":" in style else xlwt.easyxf(num_format_str=style or "General"))
    return saved(book)


def ods_with(shown, value=None, raised=None, **font):
    book, sheet = OpenDocumentSpreadsheet(), odf_table.Table(name="Data")
    style = odf_style.Style(name="own", family="text" if raised else "table-cell")
    style.addElement(odf_style.TextProperties(**font))
    book.automaticstyles.addElement(style)
    kind = {"valuetype": "string"} if value is None else {"valuetype": "float", "value": value}
    cell, paragraph = (
        odf_table.TableCell(**kind, **({} if raised else {"stylename": style})),
        odf_text.P(text=shown),
    )
    if raised:
        paragraph.addElement(odf_text.Span(text=raised, stylename=style))
    cell.addElement(paragraph)
    for row in (["No", "Result"], [1, 85], [2, cell], [3, 86]):
        sheet.addElement(line := odf_table.TableRow())
        for entry in row:
            line.addElement(cell if entry is cell else ods_cell(entry))
    book.spreadsheet.addElement(sheet)
    return saved(book)


@pytest.mark.parametrize(
    ("book", "message"),
    [
        (xlsx_with(CellRichText("84", TextBlock(InlineFont(vertAlign="superscript"), "1"))), "superscript"),
        (xls_with(["84", ("1", xlwt.easyfont("escapement superscript"))]), "superscript"),
        (ods_with("84", raised="1", textposition="super 58%"), "superscript"),
        (xlsx_with(CellRichText(TextBlock(InlineFont(strike=True), "8"), "4")), "struck out"),
        (xlsx_with(84, font=Font(strike=True)), "struck out"),
        (xlsx_with(2, column=1, font=Font(strike=True)), "the cell A3 beside '84' is struck out"),
        (xls_with(84, "font: struck_out on"), "struck out"),
        (ods_with("84", 84, textlinethroughstyle="solid"), "struck out"),
        (ods_with("84", 84, textlinethroughtype="single"), "struck out"),
        (xls_with(84, '"<"0'), "shown as '<…'"),
        (ods_with("<84", 84), "shown as '<…'"),
        (ods_with("ND", 84), "shown as 'ND'"),
        (ods_with("84", 84000), "shown as '84'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_cell_that_shows_more_than_its_value(book, message):
    assert "row 3, column 'Result' (cell B3)" in (refusal := refused(values, book))
    assert message in refusal


@pytest.mark.parametrize(
    ("value", "code"),
    [
        *(
            (84, code)
            for code in ('"<"0.0', "\\>0", '0.0"*"', '0" est."', "(0)", ";;;", '"ND"', "0.0,", "00\\-0")
        ),
        (84, '[<90]"<LOQ";0.0'),
        (0, '0.0;-0.0;"n.d."'),
        (0, "0.0;-0.0;;@"),
        (-84, "0.0;0.0"),
        ("84", '"<"@'),
    ],
)
def test_a_number_format_that_changes_the_meaning(value, code):
    assert "(cell B3)" in refused(values, xlsx_with(value, number_format=code))


@pytest.mark.parametrize(
    ("value", "code"),
    [
        *(
            (84, code)
            for code in ("0.000", "#,##0.0", "0.0E+00", "+0;-0", "[Blue]General", "@", "0_ ", "0 ?/?")
        ),
        (84, '[<1]"<LOQ";0.0'),
        (84, '0.0;-0.0;"n.d."'),
        (-84, "0.0;(0.0)"),
        (-84, "0.0;[Red]0.0"),
        (-84, "0.0"),
        (0, '_-* #,##0.00_-;-* #,##0.00_-;_-* "-"??_-;_-@_-'),
    ],
)
def test_an_ordinary_number_format(value, code):
    assert values(xlsx_with(value, number_format=code)) == [85, value, 86]


def test_a_label_may_have_any_number_format():
    assert values(xlsx_with(2, column=1, number_format='"Vial "0')) == [85, 84, 86]
