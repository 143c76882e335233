"""Finding the *base* of each line of a sheet: the revision that it was made from."""

from .columns import REVISION
from .comparison import is_unchanged
from .record import Record, Revision
from .sheet import Line, Sheet


def find_bases(sheet: Sheet, record: Record) -> dict[str, Revision]:
    """Return the base of each line that has one, by the line's id."""
    bases, unplaced = {}, []
    has_revisions = any(line.cell(REVISION) for line in sheet.lines)
    for line in sheet.lines:
        name = line.cell(REVISION)
        if name in record.revisions:
            bases[line.id] = record.revisions[name]
        elif name and not name.startswith(record.revision_prefix):
            raise ValueError(
                f"line {line.number} is from another assignment's sheet, or its {REVISION}, "
                f"{name!r}, was changed"
            )
        elif not name and line.cell("id") and has_revisions:
            raise ValueError(
                f"line {line.number} has no {REVISION}, so it may have been cut short. Put "
                "that cell back. In a row of your own, leave id and file empty"
            )
        elif line.cell("id") and record.knows(line.id):
            unplaced.append(line)
    return bases | _nearest(unplaced, record)


def _nearest(lines: list[Line], record: Record) -> dict[str, Revision]:
    """Return bases from the recorded sheet in which the fewest cells differ from `lines`."""
    if not lines:
        return {}
    # For a row that a sheet did not have yet, the row's first revision stands in.
    first = {line.id: record.revisions_of(line.id)[0] for line in lines}
    candidates = []
    for run in reversed(record.runs):  # of equally near sheets, the latest wins
        shown = [record.revisions[name] for name in run.revisions]
        candidates.append(first | {each.row: each for each in shown if each.row in first})

    def distance(bases: dict[str, Revision]) -> int:
        """Return the number of cells that differ from these bases."""
        return sum(len(changed_columns(line, bases[line.id])) for line in lines)

    return min(candidates, key=distance, default=first)


def changed_columns(line: Line, base: Revision) -> list[str]:
    """Return the columns in which a line differs from a revision. A missing column does not."""
    return [
        column
        for column, text in line.cells.items()
        if column != REVISION and not is_unchanged(column, base.cell(column), text, line.kinds)
    ]
