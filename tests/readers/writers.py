"""Rows of cells as the bytes of each kind of workbook."""

import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import xlwt


def xlsx(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def rezipped(data, change):
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w", 8) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)))
    return out.getvalue()


def strict_xlsx(sheets):
    def strict(xml):
        for usual, own in (
            (b"spreadsheetml/2006/main", b"spreadsheetml/main"),
            (b"officeDocument/2006/relationships", b"officeDocument/relationships"),
        ):
            xml = xml.replace(b"schemas.openxmlformats.org/" + usual, b"purl.oclc.org/ooxml/" + own)
        return xml.replace(b"<workbook ", b'<workbook conformance="strict" ')

    return rezipped(xlsx(sheets), strict)


def xls(sheets):
    book = xlwt.Workbook()
    dated = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, *[dated] * isinstance(cell, datetime.datetime))
    book.save(data := io.BytesIO())
    return data.getvalue()


def ods(sheets):
    with pd.ExcelWriter(data := io.BytesIO(), engine="odf") as writer:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(writer, sheet_name=name, header=False, index=False)
    return data.getvalue()


def parquet(sheets):
    ((header, *rows),) = sheets.values()
    return pd.DataFrame(rows, columns=header).to_parquet()
