"""What the cells of one line of a sheet mean: their values, and whether a person put them there."""

import re

from ..text import number
from .columns import (
    CONFLICT,
    DESCRIPTIVE,
    TYPED_OVER,
    Value,
    exceeds,
    is_computed,
    is_task,
    written_of,
)
from .record import Revision
from .sheet import Line


def cell_value(line: Line, base: Revision, column: str) -> Value:
    """Return what a cell holds, or raise ValueError for a mark that cannot be one."""
    text = line.cell(column)
    if not text or text.startswith(CONFLICT):
        return text or None
    is_for_an_answer = line.kinds.is_entered(column) and column not in ("adjustment", "comment")
    if is_for_an_answer and written_of(column) not in base.maxima:
        raise ValueError(
            f"{column} is {text!r}, but this student's handout has no such written answer"
        )
    if not line.kinds.is_numeric(column):
        return text
    if (mark := number(text)) is None:
        raise ValueError(f"{column} is {text!r}; enter a number, or leave it blank")
    if is_task(column) and column not in base.maxima:
        raise ValueError(f"{column} is {mark:g}, but this student's handout has no such task")
    if column in base.maxima and (mark < 0 or exceeds(mark, base.maxima[column])):
        raise ValueError(f"{column} is {mark:g}; it must be from 0 to {base.maxima[column]:g}")
    if column == "total" and mark < 0:
        raise ValueError(f"{column} is {mark:g}; it cannot be below 0")
    return mark


def cell_sum(line: Line, *columns: str) -> float:
    """Return the sum of some cells as a spreadsheet finds it, counting an empty one as 0."""
    return round(sum(number(line.cell(column)) or 0 for column in columns), 4)


def written_in(line: Line) -> list[str]:
    """Return the columns of a line that are for written marks."""
    return list(filter(line.kinds.is_written, line.cells))


def sum_of_parts(line: Line) -> float:
    """Return the sum of the cells that make up a line's total."""
    return cell_sum(line, "automatic", *written_in(line), "adjustment")


def computed_values(line: Line, base: Revision, column: str) -> list[float]:
    """Return the values of a computed cell that are no override, since they follow from the row.

    A lecturer who enters a written mark will often bring the total up to date too, by hand or with
    a formula. Taken as an override, that total would no longer follow a later adjustment.
    """
    if is_task(column):
        return [base.scores[column]] if column in base.scores else []
    tasks = [name for name in line.cells if is_task(name) and line.cell(name)]
    from_tasks = [cell_sum(line, *tasks)] if tasks else []
    if column == "automatic":
        return from_tasks
    automatic = [cell_sum(line, "automatic")] if line.cell("automatic") else []
    rest = cell_sum(line, *written_in(line), "adjustment")
    if not (from_tasks or automatic):  # an adjustment alone marks work that could not be run
        has_tasks = any(map(is_task, base.maxima))
        return [rest] if line.cell("adjustment") or not has_tasks else []
    return [round(part + rest, 4) for part in from_tasks + automatic]


def overridden_columns(line: Line) -> list[str]:
    """Return the columns that a line's own details say were typed over."""
    return re.findall(rf"(\w+) {TYPED_OVER}", line.cell("details"))


def is_entered_without_revision(line: Line, column: str) -> bool:
    """Return whether a cell must be a person's. In a row with no file, even the tasks are."""
    if column in overridden_columns(line):
        return True
    is_just_added = not line.cell("id")
    if column == "total":  # the marker has written it, except in a row that it has not yet seen
        parts = sum_of_parts(line)
        return is_just_added and (not parts or cell_sum(line, "total") != parts)
    if is_computed(column):
        return is_just_added or line.cells.get("file") == ""
    return column not in DESCRIPTIVE
