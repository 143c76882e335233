"""Noticing that only some columns of the sheet were sorted, which gives marks to the wrong people.

Sorting whole rows does no harm, since each row carries its id. If the sorted columns include the
name or the id, rows no longer agree with their revisions. If they are columns of marks alone, the
only evidence is in the values: old ones have changed places, or new ones are in an order that
chance would not give.
"""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any

from ..text import number
from .columns import DESCRIPTIVE, is_numeric
from .comparison import is_unchanged
from .record import Revision
from .sheet import Line

# New written marks are refused if they are in order, and the chance of that is below this.
LEAST_CHANCE = 1e-4
UNDO = "Undo the sort, or sort again with every column selected"
IF_MEANT = "If the values are as you meant them, enter half of them, mark, and then enter the rest"

Compared = list[tuple[Line, Revision]]  # each line, with the revision that it was made from


def refuse_partial_sort(compared: Compared, last_order: list[str]) -> None:
    """Raise ValueError if the lines show signs of a sort of only some columns.

    `last_order` holds the ids of the rows in the order in which they were last written.
    """
    if not compared:
        return
    _refuse_exchanged_descriptions(compared)
    for column in compared[0][0].cells:
        if column in DESCRIPTIVE:
            continue
        before = [_comparable(column, revision.cell(column)) for _, revision in compared]
        now = [_comparable(column, line.cell(column)) for line, _ in compared]
        if _have_shifted(before, now):
            raise ValueError(
                f"the cells of the column {column} seem to have moved up or down by one row, which "
                f"would give marks to the wrong students. Undo that. {IF_MEANT}"
            )
        if _have_changed_places(before, now) or (
            column == "written"
            and _count_changed(before, now) > len(_filled(now)) / 2
            and _is_improbably_ordered(now)
            and _rows_are_unmoved(compared, last_order)
        ):
            raise ValueError(
                f"the column {column} seems to have been sorted without the rest of each row, "
                f"which would give marks to the wrong students. {UNDO}. {IF_MEANT}"
            )


def _refuse_exchanged_descriptions(compared: Compared) -> None:
    """Raise ValueError if a line has the id of one row, and the name or file of another."""
    for line, revision in compared:
        for column in ("id", "student", "file", "platform id"):
            text = line.cell(column)
            if not text or is_unchanged(column, revision.cell(column), text):
                continue
            others = (other.cell(column) for _, other in compared if other is not revision)
            if column == "id" or any(is_unchanged(column, theirs, text) for theirs in others):
                raise ValueError(
                    f"line {line.number} has the {column} {text!r}, but other cells in it are "
                    f"those of {revision.cell('student')}. Only some columns seem to have been "
                    f"sorted or moved. {UNDO}"
                )


def _comparable(column: str, text: str) -> Any:
    """Return a cell as a number or as text, in the form in which a sort compares it, or None."""
    return number(text) if is_numeric(column) else text.casefold() or None


def _filled(values: Sequence[Any]) -> list[Any]:
    """Return the values of the cells that are not empty."""
    return [value for value in values if value is not None]


def _count_changed(before: Sequence[Any], now: Sequence[Any]) -> int:
    """Return how many cells differ."""
    return sum(old != new for old, new in zip(before, now, strict=True))


def _is_sorted(values: Sequence[Any]) -> bool:
    """Return whether values rise or fall throughout, with the empty cells last as after a sort."""
    filled = _filled(values)
    in_order = filled in (sorted(filled), sorted(filled, reverse=True))
    return in_order and list(values[: len(filled)]) == filled


def _have_changed_places(before: Sequence[Any], now: Sequence[Any]) -> bool:
    """Return whether a column's old values have moved to other rows, as a sort would move them.

    Two values that were exchanged are taken for a correction, unless that puts them in order.
    """
    changed = [(old, new) for old, new in zip(before, now, strict=True) if old != new]
    left = Counter(_filled([old for old, _ in changed]))
    arrived = Counter(_filled([new for _, new in changed]))
    if not left or not left <= arrived:  # a sort loses no value
        return False
    # Sorted by this column, perhaps with new values among the old, or else by a neighbouring one.
    return _is_sorted(now) or left == arrived and len(changed) > 2


def _have_shifted(before: list[Any], now: list[Any]) -> bool:
    """Return whether one cell was deleted or inserted, so that several below it changed rows."""
    changed = [k for k, (old, new) in enumerate(zip(before, now, strict=True)) if old != new]
    if len(changed) < 3:
        return False
    first = changed[0]
    moved_up = now[first:] == [*before[first + 1 :], None]
    moved_down = now[first:] == [None, *before[first:-1]]
    return moved_up or moved_down


def _is_improbably_ordered(values: Sequence[Any]) -> bool:
    """Return whether values are in order, although few of their arrangements would be."""
    filled = _filled(values)
    ordered = 2 * math.prod(math.factorial(count) for count in Counter(filled).values())
    return _is_sorted(values) and ordered / math.factorial(len(filled)) < LEAST_CHANCE


def _rows_are_unmoved(compared: Compared, last_order: list[str]) -> bool:
    """Return whether the rows are as they were written, or in order of name.

    Otherwise the whole sheet may have been sorted by its marks, which is harmless.
    """
    ids = [line.id for line, _ in compared]
    names = [line.cell("student").casefold() for line, _ in compared]
    return ids == [row for row in last_order if row in ids] or _is_sorted(names)
