"""Starting a record in a folder that an earlier edition wrote.

Those editions kept the entries in marks.csv, which is read like any sheet whose rows are new. What
else they knew was in the cache, and is gathered here. Any of it may be missing or half written.
"""

import contextlib
import hashlib
import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from sirlib.data.folders import listed

from .columns import file_stem
from .comparison import is_unchanged
from .inbox import CACHE
from .record import Entry
from .sheet import Sheet
from .sorting import UNDO


def earlier_assignment(folder: Path) -> str:
    """Return the name of the assignment that was marked into a folder, or "" if nothing says."""
    if label := _text(folder / CACHE / "chapter").strip():
        return label
    page = _text(folder / "written-answers.html")
    if "<main data-about=" in page:  # a later page, whose title is the lecturer's own text
        return ""
    named = re.search(r'(?:<main data-chapter="|<title>Written answers: )(\d\d_\w+)', page)
    return named[1] if named else ""


def earlier_downloads(folder: Path) -> list[str]:
    """Return the paths of the downloads that were marked into a folder."""
    paths = _json(folder / CACHE / "downloads.json")
    return [str(path) for path in paths] if isinstance(paths, list) else []


def completed(entry: Entry, folder: Path) -> Entry:
    """Return an entry from the old sheet with what only the cache knew about it.

    That is a written mark's ticks and the answer for which it was given, and any letters of a
    comment that a spreadsheet's code page has lost since.
    """
    if entry.field == "written" and (answer := _text(folder / CACHE / f"{entry.row}.txt")):
        entry = replace(entry, answer=hashlib.sha256(answer.encode()).hexdigest()[:16])
    with contextlib.suppress(KeyError, TypeError):
        remembered = _json(folder / CACHE / "entered.json")[entry.row]
        if entry.field == "written" and remembered["page"]["written"] == entry.value:
            return replace(entry, ticks=list(remembered["page"]["ticks"]))
        if entry.field == "comment":
            comment = remembered["comment"]
            if is_unchanged("comment", comment, str(entry.value)):
                return replace(entry, value=comment)
    return entry


def refuse_exchanged_names(sheet: Sheet, folder: Path) -> None:
    """Raise ValueError if only some columns of an old sheet were sorted.

    With no record, the names of the feedback pages are all that tells which id was whose.
    """
    pages = [path.stem.rpartition("-") for path in listed(folder, "feedback/*-s??????????.html")]
    name_of = {row: name for name, _, row in pages}
    for line in sheet.lines:
        name = file_stem(line.cell("student"))
        if name != name_of.get(line.id, name) and name in name_of.values():
            raise ValueError(
                f"line {line.number} is for {line.cell('student')}, but its id was given to "
                f"{name_of[line.id]}. Only some columns seem to have been sorted. {UNDO}"
            )


def _text(path: Path) -> str:
    """Return a file's text with its line ends as they are, or "" if it cannot be read."""
    with contextlib.suppress(OSError, UnicodeError):
        return path.read_bytes().decode()
    return ""


def _json(path: Path) -> Any:
    """Return what a JSON file holds, or None if it cannot be read."""
    with contextlib.suppress(ValueError):
        return json.loads(_text(path))
    return None
