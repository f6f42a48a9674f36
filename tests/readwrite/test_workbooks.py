"""Workbooks keep their cells' types, errors and merged ranges. All of them are made up."""

import datetime
import struct
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

import nx_ytree as nxy
from nx_ytree.exceptions import DataWarning, FormatError
from nx_ytree.readwrite.text.decoding import read_source

pytestmark = pytest.mark.filterwarnings("error::nx_ytree.exceptions.DataWarning")


def write_xlsx(path, sheets, merged):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, cells in sheets.items():
        sheet = book.create_sheet(title)
        for (row, column), value in cells.items():
            sheet.cell(row, column, value)
        for area in merged:
            sheet.merge_cells(area)
    book.save(path)


def ods_cell(value, spans):
    if isinstance(value, int | float):
        attributes, text = f'o:value-type="float" o:value="{value}"', "rounded"
    elif isinstance(value, datetime.date):
        attributes, text = f'o:value-type="date" o:date-value="{value}"', "a day"
    elif value.startswith("="):
        return f'<t:table-cell t:formula="of:{value}"/>'
    else:
        attributes = 'o:value-type="string"' + ' o:string-value=""' * value.startswith("#")
        text = escape(value).replace(" ", "<x:s/>")
    comment = "<o:annotation><x:p>a comment</x:p></o:annotation>"
    return f"<t:table-cell {attributes} {spans}>{comment}<x:p>{text}</x:p></t:table-cell>"


def write_ods(path, sheets, merged):
    spans = {
        (top, left): f't:number-rows-spanned="{bottom - top + 1}" '
        f't:number-columns-spanned="{right - left + 1}"'
        for left, top, right, bottom in map(range_boundaries, merged)
    }
    xml = ""
    for title, cells in sheets.items():
        xml += f'<t:table t:name="{title}">'
        last_row = 0
        for row in sorted({row for row, _ in cells}):
            if gap := row - last_row - 1:
                xml += f'<t:table-row t:number-rows-repeated="{gap}"><t:table-cell/></t:table-row>'
            xml += "<t:table-row>"
            last_row, last_column = row, 0
            for column in sorted(column for own, column in cells if own == row):
                if gap := column - last_column - 1:
                    xml += f'<t:table-cell t:number-columns-repeated="{gap}"/>'
                xml += ods_cell(cells[row, column], spans.get((row, column), ""))
                last_column = column
            xml += "</t:table-row>"
        xml += "</t:table>"
    names = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"<o:document-content {names}>{xml}</o:document-content>")


@pytest.fixture(params=["xlsx", "ods"])
def workbook(request, tmp_path):
    """Write rows, more cells by name, and a second sheet, and return the path."""

    def write(rows, merged=(), other=None, **named):
        cells = {
            (i, j): value
            for i, row in enumerate(rows, 1)
            for j, value in enumerate(row, 1)
            if value is not None
        }
        sheets = {"Main": cells | {coordinate_to_tuple(at): x for at, x in named.items()}}
        path = tmp_path / f"book.{request.param}"
        writer = write_xlsx if request.param == "xlsx" else write_ods
        writer(path, sheets | ({"Other": other} if other else {}), merged)
        return path

    return write


def lines(path, **options):
    return read_source(path, None, **options).text.splitlines()


BALLOTS = [["1st", "2nd"], ["Yew", "Fir"], ["Fir", "Yew"]]


def test_values_are_read_and_not_what_the_cells_display(workbook):
    path = workbook([["Red Fir", 3.0, 0.25, datetime.date(2031, 5, 4), "007"]])
    assert lines(path) == ["Red Fir,3,0.25,2031-05-04,007"]


def test_a_number_keeps_its_value_beside_text_with_a_decimal_comma(workbook):
    path = workbook([["Yew", "Fir", "Box"], [2.375, "2,5", 3], [3, 2, 1]])
    with pytest.raises(FormatError, match="decimal mark"):
        nxy.read_rankings(path, layout="scores")
    assert nxy.read_rankings(path, layout="scores", decimal=",")[0] == ("Box", "Fir", "Yew")
    path = workbook([["source", "target", "weight"], ["Yew", "Fir", 2.375], ["Fir", "Box", "2,5"]])
    assert nxy.read_tree(path, decimal=",").size("weight") == 4.875


@pytest.mark.parametrize(
    ("value", "text", "warning"),
    [("#DIV/0!", "#DIV/0!", "B3: #DIV/0!"), ("=A3+1", "#UNCALCULATED!", "no result.*'B3'")],
)
def test_a_cell_without_a_value_is_not_taken_for_an_unranked_item(workbook, value, text, warning):
    path = workbook([["Yew", "Fir", "Box"], [1, 2, 3], [1, value, 3], [3, 2, 1]])
    with pytest.warns(DataWarning, match=warning):
        assert lines(path)[2] == f"1,{text},3"
    with pytest.warns(DataWarning, match=warning), pytest.raises(FormatError, match=text):
        nxy.read_rankings(path, layout="ranks", incomplete="keep")


def write_xlsb(path, rows):
    """Write the fewest records that make a binary workbook. None is the error #DIV/0!."""

    def record(kind, data=b""):
        head = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
        return bytes([*head, len(data)]) + data

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1)) + record(145)
    for row, values in enumerate(rows):
        sheet += record(0, struct.pack("<I", row) + bytes(13))
        for column, value in enumerate(values):
            at = struct.pack("<2I", column, 0)
            sheet += record(3, at + b"\x07") if value is None else record(6, at + text(value))
    with zipfile.ZipFile(path, "w") as archive:
        index = record(156, bytes(8) + text("r1") + text("Main")) + record(144) + record(132)
        archive.writestr("xl/workbook.bin", index)
        relation = '<Relationship Id="r1" Target="worksheets/sheet.bin"/>'
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{relation}</Relationships>")
        archive.writestr("xl/worksheets/sheet.bin", sheet + record(146))
    return path


def test_a_binary_workbook_warns_that_a_blank_may_be_an_error(tmp_path):
    assert lines(write_xlsb(tmp_path / "a.xlsb", BALLOTS)) == ["1st,2nd", "Yew,Fir", "Fir,Yew"]
    for last, cell in ((["Yew", None], "B4"), ([None, None], "A4")):
        with pytest.warns(DataWarning, match=f"{cell} is read as blank.*save the workbook as"):
            lines(write_xlsb(tmp_path / "b.xlsb", [*BALLOTS, last]))


def test_a_rank_merged_over_two_items_is_a_tie(workbook):
    tie = nxy.PartialRanking([["Yew", "Fir"], ["Box"]], items=["Yew", "Fir", "Box"])
    wide = [["Yew", "Fir", "Box"], [1, None, 3], [3, 2, 1]]
    assert nxy.read_rankings(workbook(wide, ["A2:B2"]), incomplete="keep")[0] == tie
    long = [["item", "rank"], ["Yew", 1], ["Fir"], ["Box", 3]]
    assert nxy.read_rankings(workbook(long, ["B2:B3"]), incomplete="keep")[0] == tie


def test_a_merged_category_holds_each_of_its_rows(workbook):
    rows = [["item", "group"], ["Yew", "Dark"], ["Fir"], ["Box", "Light"], ["Ash"]]
    G = nxy.read_tree(workbook(rows, ["B2:B3", "B4:B5"]))
    assert {"Yew", "Fir"} < set(G["Dark"]) and {"Box", "Ash"} < set(G["Light"])


@pytest.mark.parametrize("title", ["A survey", 2031])
def test_a_merged_title_is_kept_once(workbook, title):
    assert lines(workbook([[title], [], *BALLOTS], ["A1:B2"]))[:3] == [f"{title},", ",", "1st,2nd"]


def test_merged_headings_are_kept_once(workbook):
    rows = [["id", "Rank these"], [None, "Yew", "Fir", "Box"], ["v1", 2, 1, 3], ["v2", 1, 3, 2]]
    path = workbook(rows, ["A1:A2", "B1:D1"])
    assert lines(path)[:2] == ["id,Rank these,,", ",Yew,Fir,Box"]


@pytest.mark.parametrize("stray", ["XFD1048576", "A1048576", "XFD2"])
def test_a_stray_cell_is_left_out_with_a_warning(workbook, stray):
    with pytest.warns(DataWarning, match=f"left out '{stray}'"):
        assert lines(workbook(BALLOTS, **{stray: "x"})) == ["1st,2nd", "Yew,Fir", "Fir,Yew"]


def test_a_second_table_far_away_is_refused_but_not_on_another_sheet(workbook):
    far = {(1_000_000 + row, 16_000): "x" for row in range(20)}
    path = workbook(BALLOTS, other={(1, 1): "x", **far})
    assert len(nxy.read_rankings(path, sheet="Main")) == 2
    with pytest.raises(FormatError, match="as far as WQJ1000019"):
        nxy.read_rankings(path, sheet="Other")


def test_a_damaged_workbook_is_refused(workbook):
    path = workbook(BALLOTS)
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content[:-40])
    with pytest.raises(FormatError, match="cannot be read as a workbook"):
        nxy.read_rankings(path)
