"""Reading a sheet back into the record, by a three-way merge.

Each line is compared with the revision that it was made from, which is its *base*. A cell that
differs from the base is a new entry, and replaces what the base showed. Any other cell is left
alone, whatever the record has learned since. So an old copy of the sheet undoes nothing.

A line is of one of three kinds:

- It names a revision that the record has. That is its base.
- It names none, as in a sheet of an earlier edition, or one that the record lacks, as in a sheet
  from a colleague's own folder. Its base is taken from the recorded sheet that is nearest to this
  one. That is a guess, so such a line empties no field.
- Its row is new to the record. All that was entered in it is recorded.
"""

import math
import re
from dataclasses import replace

from ..text import number
from .bases import changed_columns, find_bases
from .cells import (
    cell_sum,
    cell_value,
    computed_values,
    is_entered_without_revision,
    overridden_columns,
    sum_of_parts,
    written_in,
)
from .columns import (
    CONFLICT,
    DESCRIPTIVE,
    IDENTIFYING,
    REVISION,
    Value,
    as_text,
    called,
    is_computed,
    is_task,
    quoted,
    written_columns,
)
from .comparison import is_same_name, may_have_lost_letters
from .record import Changes, Entry, Record, Revision, digest
from .sheet import Line, Sheet
from .sorting import refuse_partial_sort

MOST_FAULTS = 10  # named in one message


class SheetMerge:
    """One reading of one sheet. It changes nothing itself: `changes` returns what to add.

    `name` and `file_digest` identify the file. `maxima` has the most that each task, `automatic`
    and written mark can be, for a row whose own revision does not say.
    """

    def __init__(
        self, record: Record, sheet: Sheet, name: str, file_digest: str, maxima: dict[str, float]
    ) -> None:
        """Begin with no changes found."""
        self.record, self.sheet, self.name = record, sheet, name
        self.file_digest, self.maxima = file_digest, maxima
        self.found = Changes()
        # Of the changes in an earlier save of this sheet: those that it lacks, and how many it has.
        self.withdrawn: list[tuple[Line, Revision, Entry]] = []
        self.repeated = 0

    def changes(self) -> Changes:
        """Return the sheet's changes, or raise ValueError if it cannot be read rightly."""
        bases = find_bases(self.sheet, self.record)
        compared = [(line, bases[line.id]) for line in self.sheet.lines if line.id in bases]
        refuse_partial_sort(compared, [revision.row for revision in self.record.last_sheet()])
        faults = []
        for line in self.sheet.lines:
            try:
                if line.cell(REVISION) in self.record.revisions:
                    self._merge_exactly(line, bases[line.id])
                elif line.id in bases:
                    self._merge_with_nearest(line, bases[line.id])
                else:
                    self._take_new_row(line)
            except ValueError as fault:
                whose = f" ({line.cell('student')})" if line.cell("student") else ""
                faults.append(f"line {line.number}{whose}: {fault}")
        if faults:
            more = f"; and {len(faults) - MOST_FAULTS} more" if len(faults) > MOST_FAULTS else ""
            raise ValueError(".\n  ".join(faults[:MOST_FAULTS]) + more)
        self._settle_withdrawn()
        return self.found

    def _merge_exactly(self, line: Line, base: Revision) -> None:
        """Record each cell that differs from the revision that the line names."""
        changed = changed_columns(line, base)
        for column in line.cells:
            is_correctable = column in IDENTIFYING and not base.cell("file") and line.cell(column)
            if column not in changed:
                self._find_withdrawn(line, base, column)
            elif column == "status" and "changed" in base.cell(column) and not line.cell(column):
                self._confirm(line, base, changed)
            elif column in DESCRIPTIVE and not is_correctable:
                self._report_not_taken(line, base, column)
            elif is_computed(column):
                self._override(line, base, column)
            else:
                self._enter(line, base, column, cell_value(line, base, column))

    def _confirm(self, line: Line, base: Revision, changed: list[str]) -> None:
        """Enter a row's marks once more, for the work as it now is, since its status was cleared.

        A mark that is typed again leaves no trace in the file, so this is how a lecturer says that
        they have looked at work that has changed, and that their marks stand. Of several
        written marks, those that were not in doubt are left alone, and so keep their ticks.
        """
        in_doubt = re.findall(r"\w+", base.cell("details"))
        for column in filter(line.kinds.is_numeric, base.entries):
            if column in base.answers and column not in in_doubt:
                continue
            value, *others = self.record.values_in(base, column)
            if value is not None and not others and column not in changed:
                self._enter(line, base, column, value)
        self._note(base, "the status was cleared, so the marks stand for the changed work.")

    def _override(self, line: Line, base: Revision, column: str) -> None:
        """Record a mark typed over a computed one. The computed mark itself ends an override."""
        value = cell_value(line, base, column)
        if as_text(value) in map(as_text, computed_values(line, base, column)):
            awaited = [each for each in written_columns(base.maxima) if not line.cell(each)]
            if column == "total" and awaited and "automatic" in base.scores:
                self._note(
                    base,
                    f"the total {as_text(value)} was not taken, as it is only the sum so far. "
                    f"A total appears once there is a mark under {' and '.join(awaited)}, which "
                    "may be 0.",
                )
            value = None
        if value is not None or base.entries.get(column):
            self._enter(line, base, column, value)
        elif not line.cell(column):
            self._note(base, f"{column} was emptied, and is put back. To give no marks, type 0.")

    def _merge_with_nearest(self, line: Line, base: Revision) -> None:
        """Record what differs from a base that was guessed, losing nothing if the guess is bad."""
        name = line.cell("student")
        known_names = [each.cell("student") for each in self.record.revisions_of(line.id)]
        if name and not any(is_same_name(known, name) for known in known_names):
            raise ValueError(
                f"its id is that of {base.cell('student')}, so this may be another class's sheet"
            )
        changed = changed_columns(line, base)
        # Only the marker changes a total, so a line with another total began from other entries.
        if line.cell(REVISION) or "total" in changed:
            base = replace(base, entries={})
        if any(map(is_computed, changed)):
            self._report_possible_overrides(line)
        for column in changed:
            if not is_entered_without_revision(line, column):
                continue
            value, standing = cell_value(line, base, column), self.record.field(line.id, column)
            if value is None and not standing.is_empty:
                self._note(
                    base,
                    f"{column} is empty in {self.name}, which may be an old copy, so it stays as "
                    "it was. To remove it, reopen marks.csv and clear it there.",
                )
            elif value is not None and value not in standing.values:
                self._enter(line, base, column, value)

    def _take_new_row(self, line: Line) -> None:
        """Record all that was entered in a row that has no base, and the row itself."""
        cells = line.cells | {"id": line.id, REVISION: ""}
        # A row with a file may be for an older release, which had other written answers.
        unknown = dict.fromkeys(written_in(line), math.inf) if line.cell("file") else {}
        blank = Revision("", {"id": line.id} | _identity(line), {}, {}, unknown | self.maxima)
        self._report_possible_overrides(line)
        entries = {}
        for column, text in line.cells.items():
            if not text:
                self._find_withdrawn(line, blank, column)
            elif is_entered_without_revision(line, column):
                entry = self._enter(line, blank, column, cell_value(line, blank, column))
                entries[column] = [entry.id] if entry else []
        if not self.record.knows(line.id):
            scores = {
                column: score
                for column, text in line.cells.items()
                if is_computed(column) and column != "total" and line.cell("file")
                if (score := number(text)) is not None
            }
            self.found.revisions.append(
                self.record.new_revision(cells, entries=entries, scores=scores, maxima=self.maxima)
            )

    def _enter(self, line: Line, base: Revision, column: str, value: Value) -> Entry | None:
        """Add an entry that replaces what the base showed, and return it."""
        if isinstance(value, str) and value.startswith(CONFLICT):
            self._note(
                base, f"{column} was not taken, as it begins with {CONFLICT} It is {value!r}."
            )
            return None
        history = self.record.history(line.id, column)
        # The same bytes give another value if they are read again with --encoding.
        misread = [e.id for e in history if e.file_digest == self.file_digest and e.value != value]
        entry = Entry(
            id=digest(base.name, line.id, column, value),
            row=line.id,
            student=base.cell("student"),
            field=column,
            value=value,
            replaces=base.entries.get(column, []) + misread,
            file=self.name,
            revision=base.name,
            file_digest=self.file_digest,
            answer=base.answer_in(column),
        )
        if earlier := self.record.entries.get(entry.id):
            self.repeated += earlier.file == self.name
        if not earlier:
            self.found.entries.append(entry)
            if isinstance(value, str):
                self._report_doubtful_letters(base, column, value)
        elif value not in (standing := self.record.field(line.id, column)).values:
            self._note(
                base,
                f"{self.name} still has {column} {quoted(value)}, which has since been replaced "
                f"by {' or '.join(map(quoted, standing.values))}. To go back, reopen marks.csv "
                "and type it there.",
            )
        return entry

    def _note(self, base: Revision, text: str) -> None:
        """Add a note about one student."""
        self.found.notes.append(f"For {called(base.cells)}, {text}")

    def _find_withdrawn(self, line: Line, base: Revision, column: str) -> None:
        """List a cell that is as its base had it, although an earlier save had changed it."""
        for entry in self.record.field(line.id, column).entries:
            is_from_this_sheet = (entry.revision, entry.file) == (base.name, self.name)
            if is_from_this_sheet and [entry.value] != self.record.values_in(base, column):
                self.withdrawn.append((line, base, entry))

    def _settle_withdrawn(self) -> None:
        """Deal with the changes that an earlier save had, and this one has not.

        The lecturer may have undone them, in a sheet that was left open. Or this is someone else's
        copy, which never had them. If it has as many of that save's changes as it lacks, it is
        taken for the same sheet, and each undoing is an entry, which conflicts with the change.
        If not, the changes stay in force, and are reported.
        """
        is_same_sheet = (
            self.repeated >= len(self.withdrawn)
            and self.file_digest not in self.record.merged_files
        )
        kept = []
        for line, base, entry in self.withdrawn:
            value, *others = self.record.values_in(base, entry.field)
            if is_same_sheet and not others:
                self._enter(line, base, entry.field, value)
            else:
                kept.append(f"{entry.field} {quoted(entry.value)} for {base.cell('student')}")
        if kept:
            self.found.notes.append(
                f"These were in {self.name} at an earlier run, and are not in it now. They still "
                f"count, as this may be another copy: {'; '.join(kept)}. If you meant to remove "
                "one, reopen marks.csv and remove it again."
            )

    def _report_not_taken(self, line: Line, base: Revision, column: str) -> None:
        """Report text that was typed into a column that describes the row."""
        if not line.cell(column):
            return
        if column in IDENTIFYING:
            remedy = 'To say who this is on the class list, use a column headed "list id".'
        else:
            remedy = "Put remarks under comment, or in a column of your own."
        self._note(
            base,
            f"{line.cell(column)!r} under {column} was not taken, as the marker writes that "
            f"column. {remedy}",
        )

    def _report_possible_overrides(self, line: Line) -> None:
        """Report computed marks that may have been typed, in a line with no revision to tell."""
        if not (line.cell("file") and line.cell("automatic")) or overridden_columns(line):
            return
        tasks = [line.cell(column) for column in filter(is_task, line.cells)]
        doubts = []
        if any(tasks) and cell_sum(line, *filter(is_task, line.cells)) != cell_sum(
            line, "automatic"
        ):
            doubts.append(f"the tasks {', '.join(tasks)} with automatic {line.cell('automatic')}")
        parts = sum_of_parts(line)
        if line.cell("total") and cell_sum(line, "total") != parts:
            doubts.append(f"the total {line.cell('total')}")
        if doubts:
            self.found.notes.append(
                f"For {called(line.cells)}, {self.name} had {' and '.join(doubts)}, which did not "
                "add up. If you had typed over a mark there, reopen marks.csv and type it again."
            )

    def _report_doubtful_letters(self, base: Revision, column: str, text: str) -> None:
        """Report new text that a spreadsheet's code page may have damaged."""
        if may_have_lost_letters(base.cell(column), text):
            self._note(base, f"{column} may have lost letters: {text!r}")
        if self.sheet.guessed and not text.isascii():
            copy = "copy marks-as-saved.csv over it, and " if self.name == "marks.csv" else ""
            self.found.notes.append(
                f"{self.name} was not in UTF-8, so {text!r} was read as Windows-1252. If that is "
                f"wrong, {copy}give --encoding, such as cp1250."
            )


def _identity(line: Line) -> dict[str, str]:
    """Return the cells of a line that `called` needs."""
    return {column: line.cell(column) for column in ("student", "file", "platform id")}
