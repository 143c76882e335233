"""Reading the files that the marking page saves into the record.

In format 2 the page writes entries as the record keeps them: each has an id, and names those that
it replaces. Format 1 has a student's mark, comment and ticks, with what the page first showed.
docs/marks.md describes both.
"""

import json
import math
import re
from typing import Any

from ..text import printable
from .columns import as_text, exceeds, quoted, written_of
from .comparison import is_same_name, is_unchanged
from .record import Changes, Entry, Record, RubricLines, digest

FORMAT = 2
NOT_OURS = "it is not a file that the page saved, or not all of one"


def page_changes(
    record: Record, content: bytes, name: str, maxima: dict[str, dict[str, float]]
) -> Changes:
    """Return what the saved file called `name` adds, or raise ValueError if it cannot be used.

    `maxima` has, by the id of each row with a file, the most that its marks can now be.
    """
    try:
        saved = json.loads(content)
        if saved["chapter"] != record.assignment:
            raise _Refused(f"it holds marks for {saved['chapter']}")
        if saved.get("format", 1) > FORMAT:
            raise _Refused("a later edition of the book saved it")
        if "entries" in saved:
            marker = _typed(saved["marker"], str)
            entries = [_entry(each, name, marker) for each in saved["entries"]]
        else:
            marks = saved["marks"].items()
            entries = [e for row, each in marks for e in _first_format(record, row, each, name)]
        for entry in entries:
            # A mark that was possible when it was given is recorded, though the maximum has fallen.
            possible = _maxima_for(entry, record, maxima)
            most = max(possible, default=math.inf) if entry.out_of is None else entry.out_of
            if isinstance(entry.value, float) and (entry.value < 0 or exceeds(entry.value, most)):
                raise _Refused(f"it has a mark of {entry.value:g}, out of {most:g}")
    except _Refused as reason:
        raise ValueError(reason) from None
    except (ValueError, KeyError, TypeError, AttributeError, OverflowError, RecursionError):
        raise ValueError(NOT_OURS) from None

    changes = Changes()
    for entry in entries:
        if not _has_a_row(record, entry):
            why = "who has no row yet"
        elif entry.field != "comment" and not _maxima_for(entry, record, maxima):
            why = "whose handout has no such written answer"
        else:
            changes.entries.append(entry)
            continue
        changes.is_complete = False
        changes.notes.append(
            f"{name} has {entry.field} {quoted(entry.value)} for {entry.student or entry.row}, "
            f"{why}. Give the download with their work, or move the file away."
        )
    return changes


def _maxima_for(entry: Entry, record: Record, maxima: dict[str, dict[str, float]]) -> list[float]:
    """Return each maximum that an entry's written answer has had in its row, which may be none."""
    column = written_of(entry.field)
    earlier = [revision.maxima for revision in record.revisions_of(entry.row)]
    present = maxima.get(record.resolve(entry.row), {})
    return [each[column] for each in [*earlier, present] if column in each]


class _Refused(Exception):
    """The page did save this file, but it cannot be used here. The argument says why."""


def _typed(value: Any, kind: type) -> Any:
    """Return a value from the file if it is of this kind, or raise TypeError."""
    if type(value) is not kind:
        raise TypeError
    return printable(value) if isinstance(value, str) else value


def _value(field: str, value: Any) -> float | str | None:
    """Return a mark or a comment as the record keeps it."""
    if re.fullmatch(r"comment\d*", field):
        return None if value is None else _typed(value, str).strip() or None
    if not re.fullmatch(r"written\d*", field):
        raise TypeError
    return None if value is None else _number(value)


def _number(value: Any) -> float:
    """Return a finite number from the file, or raise TypeError."""
    if type(value) not in (int, float) or not math.isfinite(value):
        raise TypeError
    return float(value)


def _rubric(lines: Any) -> RubricLines:
    """Return the rubric that the page showed."""
    return [(_typed(line, str), _number(marks)) for line, marks in _typed(lines, list)]


def _entry(saved: dict[str, Any], name: str, marker: str) -> Entry:
    """Return one entry of format 2."""
    return Entry(
        id=_typed(saved["id"], str),
        row=_typed(saved["row"], str),
        student=_typed(saved["student"], str),
        field=saved["field"],
        value=_value(saved["field"], saved["value"]),
        replaces=[_typed(each, str) for each in _typed(saved["replaces"], list)],
        file=name,
        marker=marker,
        answer=_typed(saved["answer"], str),
        ticks=[_typed(tick, int) for tick in saved["ticks"]],
        rubric=_rubric(saved["rubric"]) if "rubric" in saved else None,
        out_of=_number(saved["out_of"]) if "out_of" in saved else None,
    )


def _first_format(record: Record, row: str, saved: dict[str, Any], name: str) -> list[Entry]:
    """Return the entries for what was changed on one student's card, from a file of format 1.

    Such a file has no revision, only the values that the page showed. Each change is taken to
    replace what the earliest revision with that value showed, and so nothing entered later.
    """
    entries = []
    for field in ("written", "comment"):
        was, value = _value(field, saved["was"][field]), _value(field, saved[field])
        showing = (
            revision
            for revision in record.revisions_of(row)
            if is_unchanged(field, as_text(was), revision.cell(field))
        )
        base = next(showing, None)
        replaces = base.entries.get(field, []) if base else []
        answer, ticks, is_changed = "", [], value != was
        if field == "written" and value is not None:
            # The same mark is a new entry if it has other ticks, or is for a changed answer.
            answer, ticks = _typed(saved["answer"], str), [_typed(k, int) for k in saved["ticks"]]
            marked = {record.entries[each].answer or answer for each in replaces}
            is_changed |= ticks != saved["was"].get("ticks", ticks) or bool(marked - {answer})
        if is_changed:
            id = digest(row, field, was, value, ticks, answer)
            student = record.revisions_of(row)[0].cell("student") if record.knows(row) else ""
            entries.append(
                Entry(id, row, student, field, value, replaces, name, answer=answer, ticks=ticks)
            )
    return entries


def _has_a_row(record: Record, entry: Entry) -> bool:
    """Return whether the entry's row exists here, and is that of the student whom it names.

    A colleague's own folder may give the same id to someone else, since ids come from file names.
    """
    names = [revision.cell("student") for revision in record.revisions_of(entry.row)]
    return any(is_same_name(name, entry.student) for name in names)
