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
from .columns import DESCRIPTIVE, ColumnKinds
from .comparison import is_unchanged
from .record import Revision
from .sheet import Line

# New written marks are refused if they are in order, and the chance of that is below this.
LEAST_CHANCE = 1e-4
UNDO = "Undo the sort, or sort again with every column selected"
IF_MEANT = "If the values are as you meant them, enter a few at a time, and mark after each few"

Compared = list[tuple[Line, Revision]]  # each line, with the revision that it was made from


def refuse_partial_sort(compared: Compared, last_order: list[str]) -> None:
    """Raise ValueError if the lines show signs of a sort of only some columns.

    `last_order` holds the ids of the rows in the order in which they were last written.
    """
    if not compared:
        return
    _refuse_exchanged_descriptions(compared)
    # If whole rows have moved, they may have been sorted by their marks, which is harmless.
    rows_are_unmoved = _rows_are_unmoved(compared, last_order)
    first_line, _ = compared[0]
    kinds = first_line.kinds
    for column in first_line.cells:
        if column in DESCRIPTIVE:
            continue
        before = [_comparable(column, revision.cell(column), kinds) for _, revision in compared]
        now = [_comparable(column, line.cell(column), kinds) for line, _ in compared]
        if _have_shifted(before, now):
            raise ValueError(
                f"the cells of the column {column} seem to have moved up or down by one row, which "
                f"would give marks to the wrong students. Undo that. {IF_MEANT}"
            )
        looks_sorted = rows_are_unmoved and _look_sorted(before, now, kinds.is_written(column))
        if _are_rearranged(before, now) or looks_sorted:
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


def _comparable(column: str, text: str, kinds: ColumnKinds) -> Any:
    """Return a cell as a number or as text, in the form in which a sort compares it, or None."""
    return number(text) if kinds.is_numeric(column) else text.casefold() or None


def _filled(values: Sequence[Any]) -> list[Any]:
    """Return the values of the cells that are not empty."""
    return [value for value in values if value is not None]


def _left_and_arrived(
    before: Sequence[Any], now: Sequence[Any]
) -> tuple[Counter[Any], Counter[Any]]:
    """Return the values that the changed cells held before, and those that they hold now."""
    changed = [(old, new) for old, new in zip(before, now, strict=True) if old != new]
    left, arrived = [old for old, _ in changed], [new for _, new in changed]
    return Counter(_filled(left)), Counter(_filled(arrived))


def _is_sorted(values: Sequence[Any]) -> bool:
    """Return whether values rise or fall throughout, with the empty cells last as after a sort."""
    filled = _filled(values)
    in_order = filled in (sorted(filled), sorted(filled, reverse=True))
    return in_order and list(values[: len(filled)]) == filled


def _are_rearranged(before: Sequence[Any], now: Sequence[Any]) -> bool:
    """Return whether a column's values have only changed places, as in a sort by its neighbour.

    A value that moves, or two that are exchanged, are taken for a correction.
    """
    left, arrived = _left_and_arrived(before, now)
    places = sum(old != new for old, new in zip(before, now, strict=True))
    return left == arrived and places > 2


def _look_sorted(before: Sequence[Any], now: Sequence[Any], is_written: bool) -> bool:
    """Return whether a column seems to have been sorted, perhaps after some typing in it.

    It must be in order. And either a recorded value has gone to another row, or most of its values
    are new written marks, in an order that chance would not give.
    """
    if not _is_sorted(now):
        return False
    left, arrived = _left_and_arrived(before, now)
    are_mostly_new = is_written and arrived.total() > len(_filled(now)) / 2
    return bool(left & arrived) or (are_mostly_new and _chance_of_order(now) < LEAST_CHANCE)


def _have_shifted(before: list[Any], now: list[Any]) -> bool:
    """Return whether one cell was deleted or inserted, so that several below it changed rows."""
    changed = [k for k, (old, new) in enumerate(zip(before, now, strict=True)) if old != new]
    if len(changed) < 3:
        return False
    first = changed[0]
    moved_up = now[first:] == [*before[first + 1 :], None]
    moved_down = now[first:] == [None, *before[first:-1]]
    return moved_up or moved_down


def _chance_of_order(values: Sequence[Any]) -> float:
    """Return the chance that these values, shuffled, would rise or fall throughout."""
    filled = _filled(values)
    ordered = 2 * math.prod(math.factorial(count) for count in Counter(filled).values())
    return ordered / math.factorial(len(filled))


def _rows_are_unmoved(compared: Compared, last_order: list[str]) -> bool:
    """Return whether the rows are as they were written, or in order of name."""
    ids = [line.id for line, _ in compared]
    names = [line.cell("student").casefold() for line, _ in compared]
    return ids == [row for row in last_order if row in ids] or _is_sorted(names)
