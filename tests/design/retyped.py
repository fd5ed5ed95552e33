"""Type new inputs into the exported workbook, as its user would."""

import openpyxl


def retype_inputs(original, copy, trials):
    """Save a copy with no stored values; give (sheet, value cell, flag cell, expected, inside)."""
    book = openpyxl.load_workbook(original)
    live = [
        (sheet, rows)
        for sheet in book
        if (rows := [row for row in sheet.iter_rows() if any(c.data_type == "f" for c in row)])
    ]
    cells = []
    for (sheet, rows), (_, points, expected) in zip(live, trials, strict=True):
        for number, row in enumerate(rows[:2]):
            for cell, values in zip(row, points, strict=False):
                cell.value = values[number]
            value, flag = row[len(points)].coordinate, row[len(points) + 1].coordinate
            cells.append((sheet.title, value, flag, expected[number], number == 0))
    book.save(copy)
    return cells
