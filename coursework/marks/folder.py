"""A folder of marks: reading what people left in it into the record, and writing the new sheet.

Nothing is written until everything has been read. Then the order of writing makes an interruption
harmless at any point. The record is saved first, and only after that is the sheet replaced or a
merged file removed. If those steps are missed, the next run reads the same files again, and finds
their entries in the record already.
"""

import contextlib
from collections.abc import Callable, Iterable
from pathlib import Path

from sirlib.data.folders import listed

from ..assignments.assignment import Assignment
from ..autograde.results import Result
from ..storage import remove_leftovers, write_atomically
from . import migration, sheet
from .columns import REVISION, ColumnKinds, called
from .identity import Placement, place_students
from .inbox import MERGED, PREVIOUS_SHEET, RECORD, SHEET, SHEET_AS_SAVED, Incoming, read_inbox
from .locks import refuse_if_locked
from .notices import change_notes, replacement_notes, restored_column_notes, resubmission_notes
from .own_columns import refuse_taken_headings
from .page_merge import page_changes
from .record import Changes, MergedFile, Record, Run
from .record_file import RecordFile
from .record_merge import record_changes
from .rows import SheetRow, maxima_of, row_without_file, sheet_columns, student_row
from .sheet_merge import SheetMerge


class MarksFolder:
    """A folder's record, with the sheets that lie in the folder merged into it in memory.

    Making one changes nothing on disk, and raises ValueError if the folder is another assignment's
    or marks.csv cannot be read rightly. `rows_for` then makes the rows, and `write` saves them.
    """

    def __init__(self, path: Path, assignment: Assignment, encoding: str | None) -> None:
        """Read the record, and merge other records, marks.csv and its copies, in that order."""
        self.path, self.assignment, self.encoding = path, assignment, encoding
        self.file = self._open_record()
        self.record = self.file.record
        self.inbox = read_inbox(path)
        self.notes = list(self.inbox.notes)
        self.merged: list[Incoming] = []  # the files of which a copy is to be kept
        self.sheet: sheet.Sheet | None = None
        self.added_columns: list[str] = []
        self.kinds = _column_kinds(self.record, [assignment])

        for file in self.inbox.records:
            self._merge_extra(file, lambda file: record_changes(self.record, file.content))
        self.kinds = _column_kinds(self.record, [assignment])
        self._merge_main_sheet()
        for file in self.inbox.sheet_copies:
            self._merge_extra(file, self._sheet_copy_changes)

    def _open_record(self) -> RecordFile:
        """Return the folder's record, or a new one if it has none."""
        name, path = self.assignment.name, self.path / RECORD
        try:
            file = RecordFile(path, name)
        except ValueError as error:
            raise ValueError(
                f"{path}: {error}. Restore it from a backup. Failing that, move it out of the "
                "folder, and a new record is begun from marks.csv. Nothing was changed"
            ) from None
        has_sheet = (self.path / SHEET).exists()
        if not path.exists():
            theirs = has_sheet and migration.earlier_assignment(self.path) or name
        elif file.record.assignment != name and not (has_sheet or file.record.entries):
            return RecordFile(path, name, anew=True)  # nothing was entered, so nothing is lost
        else:
            theirs = file.record.assignment
        if theirs != name:
            raise ValueError(f"{self.path} holds the marks of {theirs}; choose another --out")
        return file

    def _merge_main_sheet(self) -> None:
        """Merge marks.csv. A fault in it stops the run, which would otherwise replace it."""
        file, is_first_run = self.inbox.sheet, not self.record.runs
        if file is None or not file.content.strip(b"\0 \r\n"):
            if not is_first_run:
                self.notes.append(f"{SHEET} was missing or empty, and is written from the record.")
            return
        refuse_if_locked(file.path)
        try:
            self.sheet = sheet.parse(file.content, self.encoding, self.kinds)
            if is_first_run:
                migration.refuse_exchanged_names(self.sheet, self.path)
            changes = self._sheet_changes(file, self.sheet)
        except ValueError as error:
            way_out = (
                f" If you cannot mend it, move {SHEET} out of the folder: a new one is written, "
                "with all that was entered up to the last run."
            )
            raise ValueError(
                f"{file.path}: {error}. Nothing was changed.{'' if is_first_run else way_out}"
            ) from None
        if is_first_run and REVISION in self.sheet.columns:
            self.notes.append(
                f"{RECORD} is missing, so a new record is begun from {SHEET}, without the ticks "
                "of the rubric. If you have the old one, put it here as old-record.jsonl."
            )
        if is_first_run:
            changes.entries = [migration.completed(each, self.path) for each in changes.entries]
        self._apply(file, changes)
        if is_first_run:
            names = [revision.name for revision in changes.revisions]
            self.record.add(Run(names, migration.earlier_downloads(self.path)))

    def _sheet_copy_changes(self, file: Incoming) -> Changes:
        """Return what a copy of the sheet under another name adds."""
        return self._sheet_changes(file, sheet.parse(file.content, self.encoding, self.kinds))

    def _sheet_changes(self, file: Incoming, parsed: sheet.Sheet) -> Changes:
        """Return what a sheet adds, and note its own columns, which stay even if they are empty."""
        maxima = maxima_of(self.assignment)
        changes = SheetMerge(self.record, parsed, file.name, file.digest, maxima).changes()
        self.added_columns += filter(self.kinds.is_added, parsed.columns)
        return changes

    def _merge_extra(self, file: Incoming, read: Callable[[Incoming], Changes]) -> bool:
        """Merge a file that no run replaces, so that a fault in it need not stop the run.

        Return whether all that it holds is now in the record.
        """
        if file.digest in self.record.merged_files and not self.encoding:
            return True
        try:
            changes = read(file)
        except ValueError as error:
            self.notes.append(f"{file.name} was NOT read: {error}. Mend it, or move it away.")
            return False
        self._apply(file, changes)
        return changes.is_complete

    def _apply(self, file: Incoming, changes: Changes) -> None:
        """Add a file's changes to the record."""
        for revision in changes.revisions:
            self.record.add(revision)
        for link in changes.links:
            self.record.add(link)
        new = [entry for entry in changes.entries if self.record.add(entry)]
        if new:
            entries = "1 entry" if len(new) == 1 else f"{len(new)} entries"
            self.notes.append(f"Recorded {entries} from {file.name}.")
            self.notes += replacement_notes(file.name, new, self.record, self.kinds)
        self.notes += changes.notes
        if new or changes.notes:
            self.merged.append(file)
            if changes.is_complete:
                self.record.add(MergedFile(file.name, file.digest))

    def rows_for(self, results: list[Result]) -> list[SheetRow]:
        """Return a row for each result, and then the rows that have no file."""
        versions = {self.assignment, *(result.version(self.assignment) for result in results)}
        self.kinds = _column_kinds(self.record, versions)
        refuse_taken_headings(self.record, self.kinds)
        placement = place_students([result.student for result in results], self.record)

        def student_rows() -> list[SheetRow]:
            """Return the students' rows, with the entries that the record has so far."""
            pairs = zip(placement.rows, results, strict=True)
            return [
                student_row(id, result, results, self.record, self.assignment, self.kinds)
                for id, result in pairs
            ]

        rows = student_rows()
        self.notes += resubmission_notes(rows, self.record)
        if self.inbox.pages:
            self._merge_pages(rows)
            rows = student_rows()
        rows += self._rows_without_file(placement)
        self.notes += placement.notes + change_notes(rows, self.record)
        return rows

    def _merge_pages(self, rows: list[SheetRow]) -> None:
        """Merge the files that the page saved. A colleague's may be for rows that are new here."""
        for row in rows:
            if not self.record.knows(row.values["id"]):
                self.record.add(row.revision(self.record))

        def read(file: Incoming) -> Changes:
            """Return what one file adds."""
            maxima = {row.values["id"]: row.maxima for row in rows}
            return page_changes(self.record, file.content, file.name, maxima)

        # Those that are merged whole are put away later, and the others stay to be read again.
        self.inbox.pages = [file for file in self.inbox.pages if self._merge_extra(file, read)]

    def _rows_without_file(self, placement: Placement) -> list[SheetRow]:
        """Return the rows that are no present student's.

        Such a row is left out once the lecturer has cleared it and deleted it from marks.csv. To
        delete it is not enough, since an old copy of the sheet lacks it too.
        """
        last_sheet = {revision.row for revision in self.record.last_sheet()}
        in_sheet = {line.id for line in self.sheet.lines} if self.sheet else last_sheet
        rows = []
        for id, last in self.record.rows().items():
            if id in placement.rows:
                continue
            is_kept = id in in_sheet or bool(self.record.entered(id))
            if is_kept:
                is_superseded = id in placement.superseded
                rows.append(
                    row_without_file(last, self.record, self.assignment, self.kinds, is_superseded)
                )
            if id in last_sheet and id not in in_sheet:
                fate = "is put back. To remove it, clear its entries first"
                self.notes.append(
                    f"The row of {called(last.cells)} is not in {SHEET}, and "
                    f"{fate if is_kept else 'is left out, as it holds no entry'}."
                )
        return rows

    def write(
        self, rows: list[SheetRow], downloads: list[Path], tell: Callable[[str], None]
    ) -> None:
        """Give each note to `tell`, save the record, and replace the sheet.

        The notes come first because the next run would have no cause to repeat them.
        """
        columns = sheet_columns(rows, self.added_columns, self.kinds)
        revisions = [row.revision(self.record) for row in rows]
        notes = self.notes + restored_column_notes(columns, self.sheet, self.record, self.kinds)
        for revision in revisions:
            self.record.add(revision)
        self.record.add(Run([each.name for each in revisions], list(map(str, downloads))))

        for note in dict.fromkeys(notes):
            tell(note)
        for file in self.merged + self.inbox.pages:
            (self.path / MERGED).mkdir(exist_ok=True)
            copy = self.path / MERGED / f"{file.path.stem[:60]}-{file.digest}{file.path.suffix}"
            write_atomically(copy, file.content)
        self.file.save()
        remove_leftovers(self.path)
        for file in self.inbox.pages:
            if file.is_unchanged():
                file.path.unlink()
        cells = [each.cells | {REVISION: each.name} for each in revisions]
        # The revision comes last, so that a row which has it has not been cut short.
        self._replace_sheet(sheet.to_bytes([*columns, REVISION], cells, self.kinds))

    def _replace_sheet(self, content: bytes) -> None:
        """Write marks.csv, unless someone has saved it since it was read."""
        path, old = self.path / SHEET, self.inbox.sheet
        if old and old.content == content:
            return
        if old:
            write_atomically(self.path / PREVIOUS_SHEET, old.content)
        if old and self.sheet and self.sheet.guessed:
            write_atomically(self.path / SHEET_AS_SAVED, old.content)
        if path.exists() and not (old and old.is_unchanged()):
            raise ValueError(f"{path} was saved while it was being read; mark again")
        try:
            write_atomically(path, content, durable=True)
        except PermissionError:
            raise ValueError(
                f"{path} is open in another program. What it holds is recorded; close it and "
                "mark again"
            ) from None


def _column_kinds(record: Record, versions: Iterable[Assignment]) -> ColumnKinds:
    """Return the kinds of column, for the rows in a record and for work on these versions."""
    recorded = [revision.maxima for revision in record.revisions.values()]
    return ColumnKinds.of([*map(maxima_of, versions), *recorded])


def folders_begun_before(out: Path, assignment: Assignment, results: list[Result]) -> list[Path]:
    """Return the folders beside a new one that hold marks for this assignment and class.

    A folder is named for its first download, so a zip that is downloaded again under another name,
    or given in another order, would start afresh without a word.
    """
    if (out / SHEET).exists() or (out / RECORD).exists():
        return []
    names, found = {result.student.name for result in results}, []
    for folder in listed(out.parent, "*-marks"):
        with contextlib.suppress(OSError, ValueError):
            record = RecordFile(folder / RECORD, migration.earlier_assignment(folder)).record
            kinds = _column_kinds(record, [assignment])
            lines = sheet.parse((folder / SHEET).read_bytes(), None, kinds).lines
            theirs = {line.cell("student") for line in lines}
            if record.assignment == assignment.name and names & theirs:
                found.append(folder)
    return found
