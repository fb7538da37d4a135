"""Tables as dicts of columns, and their text forms. A user's label stays text in each."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

Table = dict[str, np.ndarray]
Row = Mapping[str, Any]

_FORMULA_STARTS = ("=", "+", "-", "@")
_MARKDOWN_MARKS = re.compile(r"([\\|`*_\[\]<>&$~])")


def as_table(rows: Iterable[Row], columns: Iterable[str] = ()) -> Table:
    """Turn rows into columns; `columns` names those of a table that has no rows."""
    rows = list(rows)
    table = {}
    for name in rows[0] if rows else columns:
        cells = [row[name] for row in rows]
        is_text = any(isinstance(cell, str) for cell in cells)
        table[name] = np.array(cells, dtype=object if is_text else None)
    return table


def rows_of(table: Table) -> list[dict[str, Any]]:
    """Turn columns into rows of plain Python values."""
    columns = [column.tolist() for column in table.values()]
    return [dict(zip(table, cells, strict=True)) for cells in zip(*columns, strict=True)]


def json_ready(value: Any) -> Any:
    """Replace arrays by lists, and NaN and infinity, which JSON lacks, by None."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def format_csv(table: Table) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(table)
    writer.writerows(map(_csv_cell, row.values()) for row in rows_of(table))
    return text.getvalue()


def _csv_cell(cell: Any) -> Any:
    if isinstance(cell, str) and cell.lstrip().startswith(_FORMULA_STARTS):
        return "'" + cell  # or a spreadsheet would run it
    return "" if isinstance(cell, float) and math.isnan(cell) else cell


def format_markdown(grid: list[list[Any]]) -> str:
    """Lay out a header row and the rows below it as a Markdown table."""
    lines = [[_MARKDOWN_MARKS.sub(r"\\\1", _readable(cell)) for cell in row] for row in grid]
    lines.insert(1, ["---" if is_text else "---:" for is_text in _text_columns(grid)])
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)


def format_text(grid: list[list[Any]]) -> str:
    """Lay out a header row and the rows below it for a terminal."""
    cells = [[_readable(cell) for cell in row] for row in grid]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    sides = ["<" if is_text else ">" for is_text in _text_columns(grid)]
    return "\n".join(
        "  ".join(f"{c:{side}{w}}" for c, side, w in zip(row, sides, widths, strict=True)).rstrip()
        for row in cells
    )


def _text_columns(grid: list[list[Any]]) -> list[bool]:
    return [isinstance(cell, str) for cell in grid[-1]]


def _readable(cell: Any) -> str:
    if isinstance(cell, float):
        return "-" if math.isnan(cell) else f"{cell:.3g}"
    if isinstance(cell, int):
        return f"{cell:,}"
    return " ".join(str(cell).split())
