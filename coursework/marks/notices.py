"""What the lecturer is told about the sheet that a run has made."""

from pathlib import Path

from .columns import called, is_added, quoted
from .inbox import SHEET
from .record import Field, Record
from .rows import SheetRow
from .sheet import Sheet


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


def alternatives(standing: Field) -> str:
    """Return the entries of a conflict, each with where it came from."""
    return " and ".join(f"{quoted(entry.value)} ({entry.source})" for entry in standing.entries)


def change_notes(rows: list[SheetRow], record: Record) -> list[str]:
    """Return notes on what differs from the last sheet, other than by someone's entry."""
    notes = []
    for row in rows:
        if not (before := record.latest(row.values["id"])):
            continue
        said = []
        was, automatic = before.scores.get("automatic"), row.scores.get("automatic")
        if None not in (was, automatic) and was != automatic:
            said.append(f"the automatic mark was {was:g} and is now {automatic:g}")
        if before.notebook not in ("", row.notebook) and record.entered(before.row):
            said.append("the notebook has changed, and what you entered for the last one is kept")
        for column in row.overridden if row.values["file"] else []:
            # Told when the override is new, and whenever the mark beneath it changes.
            detail = f"{column} was typed in place of {quoted(row.computed[column])}"
            if detail not in before.cell("details").split("; "):
                said.append(
                    f"{column} is {row.values[column]:g} as typed, in place of "
                    f"{quoted(row.computed[column])}; clear the cell to go back"
                )
        notes += [f"For {called(row.values)}, {each}." for each in said]
    return notes


def restored_column_notes(columns: list[str], read: Sheet | None, record: Record) -> list[str]:
    """Return a note for each of the lecturer's own columns that has gone from marks.csv."""
    shown = {column for revision in record.last_sheet() for column in revision.cells}
    return [
        f"The column {column!r} is not in {SHEET}, and is put back. To remove it, clear it first."
        for column in columns
        if read and is_added(column) and column in shown and column not in read.columns
    ]


def left_out_notes(downloads: list[Path], record: Record) -> list[str]:
    """Return a note for each download that was marked before, and is not among `downloads`."""
    earlier = dict.fromkeys(Path(path) for run in record.runs for path in run.downloads)
    return [
        f"{path} was marked before, but not now. To count it, give every download, oldest first."
        for path in earlier
        if path not in downloads and path.exists()
    ]
