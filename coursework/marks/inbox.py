"""Finding the files in a folder of marks that may hold entries.

A browser, a mail program or a colleague may give such a file any name, so it is known by what it
holds. Other files in the folder, such as a gradebook, are left alone.
"""

import contextlib
import hashlib
import re
import zipfile
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path

from sirlib.data.folders import listed

from ..text import printable
from .columns import REVISION, ROW_ID

SHEET, RECORD = "marks.csv", "record.jsonl"
PREVIOUS_SHEET, SHEET_AS_SAVED = "marks-previous.csv", "marks-as-saved.csv"
CACHE, MERGED = ".results", "merged"  # folders
WORKBOOKS = (".xlsx", ".xls", ".xlsm", ".ods", ".numbers")
MERGE_BY_ID = "To merge it, move it over marks.csv and mark again."
MERGE_BY_HAND = "It has no ids either, so copy its marks into marks.csv, and then move it away."


@dataclass(frozen=True)
class Incoming:
    """A file as it was at one moment. A spreadsheet may save it again while it is being merged."""

    path: Path
    content: bytes

    @property
    def name(self) -> str:
        """The file's name, for the record and for messages."""
        return printable(self.path.name)

    @property
    def digest(self) -> str:
        """A hash of the content."""
        return hashlib.sha256(self.content).hexdigest()[:16]

    def is_unchanged(self) -> bool:
        """Return whether the file on disk is still as it was read."""
        return self.path.is_file() and self.path.read_bytes() == self.content


@dataclass
class Inbox:
    """The files of a folder by kind, and notes on any that look like marks but are not read."""

    sheet: Incoming | None = None
    sheet_copies: list[Incoming] = field(default_factory=list)
    pages: list[Incoming] = field(default_factory=list)  # what the marking page saved
    records: list[Incoming] = field(default_factory=list)  # other than the folder's own
    notes: list[str] = field(default_factory=list)


def read_inbox(folder: Path) -> Inbox:
    """Read every file in a folder of marks that may hold entries."""
    inbox = Inbox()
    inbox.notes += filter(None, map(_unread_note, listed(folder)))
    for path in filter(Path.is_file, listed(folder)):
        suffix, name = path.suffix.lower(), path.name.lower()
        if name in (RECORD, PREVIOUS_SHEET, SHEET_AS_SAVED):
            continue
        if suffix not in (".csv", ".tsv", ".txt", ".json", ".jsonl"):
            continue
        try:
            file = Incoming(path, path.read_bytes())
        except OSError as error:
            if name == SHEET:
                raise ValueError(
                    f"{path} cannot be read ({error.strerror}); if it is open in another program, "
                    "close it and mark again. Nothing was changed"
                ) from None
            inbox.notes.append(f"{path.name} was NOT read ({error.strerror}).")
            continue
        start = file.content[:5000].replace(b"\0", b"").lower()  # UTF-16 becomes ASCII
        if path.name == SHEET or (folder / SHEET).exists() and path.samefile(folder / SHEET):
            inbox.sheet = file
        elif suffix == ".jsonl" and b'"assignment"' in start:
            inbox.records.append(file)
        elif fnmatch(name, "*written-marks*") or suffix == ".json" and b'"chapter"' in start:
            inbox.pages.append(file)
        elif REVISION.encode() in file.content.replace(b"\0", b"").lower():
            inbox.sheet_copies.append(file)
        elif re.search(b"written|automatic", start) and b"adjustment" in start:
            has_ids = re.search(ROW_ID.pattern.encode(), start)
            inbox.notes.append(
                f"{path.name} looks like a sheet of marks, but has no column {REVISION!r}, and is "
                f"not read. {MERGE_BY_ID if has_ids else MERGE_BY_HAND}"
            )
    return inbox


def _unread_note(path: Path) -> str:
    """Return a note if this is a workbook, zip or folder in which marks may have been sent back."""
    suffix = path.suffix.lower()
    if suffix in WORKBOOKS:
        return (
            f"{path.name} is a workbook, and is not read. If it holds marks that are not in "
            "marks.csv, save it as CSV UTF-8 in this folder. Then move the workbook away."
        )
    inside: list[str] = []
    with contextlib.suppress(OSError, zipfile.BadZipFile):
        if suffix == ".zip" and not path.name.startswith("feedback-for-"):
            with zipfile.ZipFile(path) as archive:
                inside = archive.namelist()
        elif path.is_dir() and path.name not in (MERGED, "feedback", "gradebook"):
            inside = [each.name for each in listed(path)]
    if any(name.lower().endswith((".csv", ".json", ".jsonl", *WORKBOOKS)) for name in inside):
        return (
            f"The files inside {path.name} are not read. If any holds marks, put it beside "
            "marks.csv under another name. Then move the rest away."
        )
    return ""
