"""Writing one worksheet as plain XML, since openpyxl takes over a minute for 100,000 answers.

No formula is ever written, so text stays text.
"""

import re
import zipfile
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from io import TextIOWrapper
from typing import IO, Any
from xml.sax.saxutils import escape

from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel

MAX_TEXT = 32_767
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TIMES = {datetime: 22, date: 14, time: 21, timedelta: 46}
"""Excel's built-in number format for each type. They are the cell styles from 1, in this order."""

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINK = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"


def _links(**targets: str) -> str:
    links = (
        f'<Relationship Id="{kind}" Type="{_LINK}/{kind}" Target="{to}"/>' for kind, to in targets.items()
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(links)}</Relationships>'


_PARTS = {
    "[Content_Types].xml": (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        f'<Override PartName="/xl/workbook.xml" ContentType="{_TYPE}.sheet.main+xml"/>'
        f'<Override PartName="/xl/worksheets/sheet1.xml" ContentType="{_TYPE}.worksheet+xml"/>'
        f'<Override PartName="/xl/styles.xml" ContentType="{_TYPE}.styles+xml"/></Types>'
    ),
    "_rels/.rels": _links(officeDocument="xl/workbook.xml"),
    "xl/_rels/workbook.xml.rels": _links(worksheet="worksheets/sheet1.xml", styles="styles.xml"),
    "xl/workbook.xml": (
        f'<workbook {_MAIN} xmlns:r="{_LINK}"><bookViews><workbookView/></bookViews>'
        '<sheets><sheet name="covercrack" sheetId="1" r:id="worksheet"/></sheets></workbook>'
    ),
    "xl/styles.xml": (
        f'<styleSheet {_MAIN}><fonts><font><sz val="11"/><name val="Calibri"/></font></fonts><fills>'
        '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
        "</fills><borders><border/></borders><cellStyleXfs><xf/></cellStyleXfs><cellXfs>"
        + "".join(f'<xf numFmtId="{code}" xfId="0" applyNumberFormat="1"/>' for code in (0, *_TIMES.values()))
        + '</cellXfs><cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
    ),
}


def write_workbook(file: IO[bytes], headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """An .xlsx file with a frozen header. Cells are None, text, finite numbers, dates or times."""
    letters = [get_column_letter(number) for number in range(1, len(headers) + 1)]
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, part in _PARTS.items():
            archive.writestr(name, part)
        with TextIOWrapper(archive.open("xl/worksheets/sheet1.xml", "w"), encoding="utf-8") as sheet:
            sheet.write(_opening(headers) + _row(1, letters, headers))
            sheet.writelines(_row(number, letters, row) for number, row in enumerate(rows, 2))
            sheet.write("</sheetData></worksheet>")


def _opening(headers: Sequence[str]) -> str:
    widths = (min(max(len(header) + 2, 10), 40) for header in headers)
    columns = (f'<col min="{n}" max="{n}" width="{w}" customWidth="1"/>' for n, w in enumerate(widths, 1))
    return (
        f'<worksheet {_MAIN}><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{''.join(columns)}</cols><sheetData>"
    )


def _row(number: int, letters: Sequence[str], cells: Sequence[Any]) -> str:
    filled = (
        f'<c r="{letter}{number}"{_content(cell)}</c>'
        for letter, cell in zip(letters, cells, strict=True)
        if cell is not None and cell != ""
    )
    return f'<row r="{number}">{"".join(filled)}</row>'


def _content(cell: Any) -> str:
    """The rest of a cell's opening tag, and its value."""
    if isinstance(cell, bool):
        return f' t="b"><v>{cell:d}</v>'
    if isinstance(cell, float | int):
        return f"><v>{cell}</v>"
    if isinstance(cell, str):
        text = escape(_NOT_IN_XML.sub("\ufffd", cell[:MAX_TEXT]))
        return f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is>'
    style = next(place for place, kind in enumerate(_TIMES, 1) if isinstance(cell, kind))
    return f' s="{style}"><v>{to_excel(cell)}</v>'
