"""Reading the files that the marking page saves into the record.

In format 2 the page writes entries as the record keeps them: each has an id, and names those that
it replaces. Format 1 has a student's mark, comment and ticks, with what the page first showed.
docs/marks.md describes both.
"""

import json
from typing import Any

from ..text import printable
from .columns import as_text, quoted
from .comparison import is_same_name, is_unchanged
from .record import Changes, Entry, Record, digest

FORMAT = 2
NOT_OURS = "it is not a file that the page saved, or not all of one"


def page_changes(record: Record, content: bytes, name: str, most_written: float) -> Changes:
    """Return what the saved file called `name` adds, or raise ValueError if it cannot be used."""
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
            if isinstance(entry.value, float) and not 0 <= entry.value <= most_written:
                raise _Refused(f"it has a mark of {entry.value:g}, out of {most_written:g}")
    except _Refused as reason:
        raise ValueError(reason) from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise ValueError(NOT_OURS) from None

    changes = Changes()
    for entry in entries:
        if _has_a_row(record, entry):
            changes.entries.append(entry)
        else:
            changes.is_complete = False
            changes.notes.append(
                f"{name} has {entry.field} {quoted(entry.value)} for {entry.student or entry.row}, "
                "who has no row yet. Give the download with their work, or move the file away."
            )
    return changes


class _Refused(Exception):
    """The page did save this file, but it cannot be used here. The argument says why."""


def _typed(value: Any, kind: type) -> Any:
    """Return a value from the file if it is of this kind, or raise TypeError."""
    if type(value) is not kind:
        raise TypeError
    return printable(value) if isinstance(value, str) else value


def _value(field: str, value: Any) -> float | str | None:
    """Return a mark or a comment as the record keeps it."""
    if field == "comment":
        return None if value is None else _typed(value, str).strip() or None
    if field != "written" or type(value) not in (int, float, type(None)):
        raise TypeError
    return None if value is None else float(value)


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
