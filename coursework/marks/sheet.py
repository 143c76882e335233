"""The spreadsheet of marks: written by us, filled in by the lecturer, and read back."""

import csv
import hashlib
import io
import os
import re
import shutil
from pathlib import Path
from typing import Any

from ..text import decoded, number

Row = dict[str, Any]
ENTERED = ("written", "adjustment", "comment")  # the lecturer's columns, never overwritten
OURS = re.compile(r"student|status|task\d+|automatic|total|out of|details|file|id|platform id")
TEXT = ("student", "details", "file", "comment", "platform id")
_MONTHS = (
    "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|"
    "mär|mrz|mai|okt|dez|mrt|mei|ene|abr|ago|set|dic|fev|fév|avr|out|gen|mag|giu|lug|ott"
)
_ENDINGS = "uary|ruary|ch|il|e|y|ust|t|tember|ober|ember"
# A spreadsheet would run such a cell as a formula, or turn it into a number or a date.
_UNSAFE = re.compile(
    rf"(?i)\s*[-=+@\d'.$(＝＋－＠]|[\t\r]|(true|false)$|({_MONTHS})({_ENDINGS})?[- /.]?\d{{1,4}}$"
)


def key(text: str) -> str:
    """Return a plain-letter name for a row, which survives any spreadsheet's code page."""
    return "s" + hashlib.sha256(text.encode()).hexdigest()[:10]


def called(row: Row) -> str:
    """Return a row's student, with enough to tell them from a namesake."""
    return f"{row.get('student')} ({row.get('platform id') or row.get('file') or 'no file'})"


def entries(row: Row) -> Row:
    """Return what the lecturer has entered in a row."""
    return {n: v for n, v in row.items() if not OURS.fullmatch(n) and v not in (None, "")}


def read(
    path: Path, most_written: float, encoding: str | None = None
) -> tuple[dict[str, Row], bool]:
    """Return an earlier sheet's rows by id, and whether its encoding had to be guessed."""
    if not path.exists():
        return {}, False
    try:
        saved = decoded(path.read_bytes(), encoding)
        text = re.sub("[\ufeff\u200b\u200e\u200f\x1a]", "", saved.text)
        return _rows(re.sub(r"\r+\n?", "\n", text), most_written), saved.guessed
    except (OSError, ValueError, csv.Error) as error:
        raise ValueError(f"{path}: {error}. Nothing was changed") from None


def _rows(text: str, most_written: float) -> dict[str, Row]:
    for delimiter in ",;\t":
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        heads = ([_heading(cell) for cell in row] for row in reader)
        if header := next((row for row in heads if {"id", *ENTERED} <= set(row)), None):
            break
    else:
        raise ValueError(
            f"found no header with the columns id, {', '.join(ENTERED)}; put them back"
        )
    if twice := {name for name in header if name and header.count(name) > 1}:
        raise ValueError(f"two columns are headed {twice.pop()!r}; rename one")
    rows: dict[str, Row] = {}
    for cells in reader:
        where = f"line {reader.line_num}"
        if any(cell.strip() for k, cell in enumerate(cells) if k >= len(header) or not header[k]):
            raise ValueError(f"{where} has a cell with no heading; give its column one")
        row: Row = dict.fromkeys(header, "") | dict(
            zip(header, map(str.strip, cells), strict=False)
        )
        row.pop("", None)
        if not any(row.values()):
            continue
        row |= {name: row[name].removeprefix("'") for name in TEXT if name in row}
        row["id"] = row["id"].lower()
        if not row["id"] and row.get("student") and not row.get("file"):  # added by the lecturer
            row |= {"id": key(f"{row['student']} {row.get('platform id', '')}"), "status": ""}
        if not re.fullmatch("s[0-9a-f]{10}", row["id"]) or row["id"] in rows:
            raise ValueError(
                f"{where} has the id {row['id']!r}; each row needs the id that it was given. In a "
                "row of your own, fill in student, and leave id and file empty"
            )
        for name in ("written", "adjustment"):
            row[name] = _mark(row[name], f"{where}: {name}")
        if not 0 <= (row["written"] or 0) <= most_written:
            raise ValueError(
                f"{where}: written is {row['written']:g}; it must be from 0 to {most_written:g}"
            )
        rows[row["id"]] = row
    return rows


def _heading(cell: str) -> str:
    name = " ".join(cell.split())
    return name.lower() if name.lower() in ENTERED or OURS.fullmatch(name.lower()) else name


def _mark(text: str, what: str) -> float | None:
    if text and number(text) is None:
        raise ValueError(f"{what} is {text!r}; enter a number, or leave it blank")
    return number(text)


def write(path: Path, rows: list[Row]) -> None:
    """Replace the sheet in one step, keeping the one before it as a backup."""

    def shown(name: str, value: Any) -> str:
        if isinstance(value, (int, float)):
            return f"{value:g}"
        return f"'{value}" if name in TEXT and _UNSAFE.match(value or "") else value or ""

    draft = path.with_suffix(".new")
    with draft.open("w", encoding="utf-8-sig", newline="") as file:  # Excel needs the mark
        names = list(dict.fromkeys(name for row in rows for name in row))
        # Quoted throughout, so that a semicolon in a name never starts a cell of its own.
        writer = csv.writer(file, quoting=csv.QUOTE_ALL)
        writer.writerows([names, *([shown(n, row.get(n)) for n in names] for row in rows)])
    if path.exists():
        shutil.copy(path, path.with_name("marks-previous.csv"))
    try:
        os.replace(draft, path)
    except PermissionError:
        raise ValueError(f"{path} is open in another program; close it and mark again") from None
