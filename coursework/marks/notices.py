"""What the lecturer is told about the sheet that a run has made."""

from pathlib import Path

from .columns import ColumnKinds, Row, as_text, called, is_computed, quoted
from .inbox import SHEET
from .record import Entry, Field, Record, Revision, Run
from .rows import SheetRow
from .sheet import Sheet

REMEDIES = {
    "obsolete version": "see details, and find out why they had an earlier handout",
    "unknown version": "see details, and open the notebook to see where it came from",
    "library version": "read the tasks named in details, and type over the mark of a right one",
    "changed": "correct what you entered or, if it stands, clear the status cell in marks.csv",
    "over": "a mark is above its maximum; the column details says which",
}


def about_counts(rows: list[Row]) -> list[str]:
    """Return sentences to follow the counts of statuses, in which "marked" is only the usual case.

    Without them, "4 marked, 3 student ID" reads as if three students had no marks.
    """
    sentences = []
    if with_tasks := [row for row in rows if row["file"] and "task1" in row]:
        scored = sum(row["automatic"] is not None for row in with_tasks)
        sentences.append(f"Students with marks for the tasks: {scored} of {len(with_tasks)}.")
    if any("; " in row["status"] for row in rows):
        sentences.append("A student may have several statuses, so the counts of statuses overlap.")
    return sentences


def conflict_notes(rows: list[SheetRow]) -> list[str]:
    """Return a note on every conflict, which is repeated at each run until it is settled."""
    notes = [
        f"Conflict for {called(row.values)}: {column} is {alternatives(standing)}."
        for row in rows
        for column, standing in row.conflicts.items()
    ]
    if notes:
        notes.append(
            "Neither counts until you settle it. Open marks.csv or written-answers.html afresh, "
            "enter the right value, and mark again."
        )
    return notes


def attention_notes(rows: list[SheetRow]) -> list[str]:
    """Return a note for each status that leaves a mark in doubt, with its students and remedy."""
    notes = []
    for status, remedy in REMEDIES.items():
        names = [r.values["student"] for r in rows if status in r.values["status"].split("; ")]
        if names:
            notes.append(f"To check, {status} ({', '.join(names)}): {remedy}.")
    return notes + fault_notes(rows)


def fault_notes(rows: list[SheetRow]) -> list[str]:
    """Return a note for each way in which the lecturer's own code failed, with its students."""
    students: dict[str, list[str]] = {}
    for row in rows:
        if row.fault:
            students.setdefault(row.fault, []).append(row.values["student"])
    return [
        f"To check, assignment fault ({', '.join(names)}): {fault.rstrip('.')}. Correct the "
        "source and mark again, or type their marks for the tasks."
        for fault, names in students.items()
    ]


def alternatives(standing: Field) -> str:
    """Return the entries of a conflict, each with where it came from."""
    return " and ".join(f"{quoted(entry.value)} ({entry.source})" for entry in standing.entries)


def replacement_notes(name: str, new: list[Entry], record: Record, kinds: ColumnKinds) -> list[str]:
    """Return a note that lists the recorded values which the `new` entries of a file replace.

    A slip in the sheet that no check can tell from a correction is then seen at once.
    """
    listed = []
    for entry in new:
        replaced = Field([record.entries[id] for id in entry.replaces if id in record.entries])
        if replaced.is_empty or replaced.values == [entry.value]:
            continue
        if kinds.is_numeric(entry.field):
            was = " or ".join(map(quoted, replaced.values))
            is_computed_again = entry.value is None and is_computed(entry.field)
            change = (
                f"from {was} to {'the computed mark' if is_computed_again else quoted(entry.value)}"
            )
        else:
            change = "removed" if entry.value is None else "rewritten"
        listed.append(f"{entry.student}'s {entry.field} {change}")
    return [f"{name} changes earlier entries: {'; '.join(listed)}."] if listed else []


def resubmission_notes(rows: list[SheetRow], record: Record) -> list[str]:
    """Return a note for each notebook that is newly taken for a later version of another.

    Without a platform's id, nothing tells a resubmission from a namesake's work.
    """
    notes = []
    for row in rows:
        before = record.latest(row.values["id"])
        if (
            not row.result
            or row.result.student.origin
            or (before and before.notebook == row.notebook)
        ):
            continue
        attempts = row.result.student.attempts
        earlier = [str(a.file.path) for a in attempts if a.work and a.digest != row.notebook]
        if earlier:
            notes.append(
                f"{row.values['file']} is taken for {row.values['student']}'s later version of "
                f"{' and '.join(earlier)}. If they are two people's, put that later file in a "
                "folder of its own, and mark again."
            )
    return notes


def change_notes(rows: list[SheetRow], record: Record) -> list[str]:
    """Return notes on what differs from the last sheet, other than by someone's entry."""
    notes = []
    for row in rows:
        if not (before := record.latest(row.values["id"])):
            continue
        said = []
        was, automatic = before.scores.get("automatic"), row.scores.get("automatic")
        if None not in (was, automatic) and was != automatic:
            said.append(_automatic_change(before, row))
        had_file = before.answer or before.notebook
        if had_file and before.notebook != row.notebook and record.entered(before.row):
            said.append("the notebook has changed, and what you entered for the last one is kept")
        for column in row.overridden if row.values["file"] else []:
            # Told when the override is new, and whenever the mark beneath it changes.
            if (detail := row.override_detail(column)) not in before.cell("details").split("; "):
                said.append(f"{detail}, and is {row.values[column]:g} until you clear that cell")
        notes += [f"For {called(row.values)}, {each}." for each in said]
    return notes


def _automatic_change(before: Revision, row: SheetRow) -> str:
    """Say how the checks' marks have changed, and the sheet's too if an override parts the two."""
    was, now = as_text(before.scores["automatic"]), as_text(row.scores["automatic"])
    was_shown, now_shown = before.cell("automatic"), as_text(row.values["automatic"])
    if (was_shown, now_shown) == (was, now):
        return f"the automatic mark was {was} and is now {now}"
    return (
        f"the checks gave {was} and now give {now}. With the marks that you entered, the column "
        f"automatic was {was_shown or 'empty'} and is now {now_shown or 'empty'}"
    )


def restored_column_notes(
    columns: list[str], read: Sheet | None, record: Record, kinds: ColumnKinds
) -> list[str]:
    """Return a note for each of the lecturer's own columns that has gone from marks.csv."""
    shown = {column for revision in record.last_sheet() for column in revision.cells}
    return [
        f"The column {column!r} is not in {SHEET}, and is put back. To remove it, clear it first."
        for column in columns
        if read and kinds.is_added(column) and column in shown and column not in read.columns
    ]


def left_out_notes(downloads: list[Path], rows: list[SheetRow], record: Record) -> list[str]:
    """Return a note for each download that was marked before, and whose work `rows` now lack."""
    last_runs = {Path(path): run for run in record.runs for path in run.downloads}
    return [
        f"WARNING: {path} was marked before, but not now, so its work is missing from these marks. "
        "To count it, give every download, oldest first."
        for path, run in last_runs.items()
        if path not in downloads and path.exists()
        if _is_work_missing(path, run, downloads, rows, record)
    ]


def _is_work_missing(
    path: Path, run: Run, downloads: list[Path], rows: list[SheetRow], record: Record
) -> bool:
    """Return whether leaving out the download at `path` has lost work that `run` marked.

    The same work may have come by another path, as in a copy of the course's folder. A download
    with the same name takes the place of the old one, so it may hold a student's later version.
    """
    students = {row.values["id"]: row.result.student for row in rows if row.result}
    notebooks = {attempt.digest for each in students.values() for attempt in each.attempts}
    names_then = [Path(each).name for each in run.downloads]
    names_now = [each.name for each in downloads]
    is_replaced = names_now.count(path.name) >= names_then.count(path.name)
    for name in run.revisions:
        then = record.revisions[name]
        had_file = then.cell("file") and not {"file missing", "superseded"}.intersection(
            then.cell("status").split("; ")
        )
        has_later_version = is_replaced and record.resolve(then.row) in students
        if had_file and then.notebook not in notebooks and not has_later_version:
            return True
    return False
